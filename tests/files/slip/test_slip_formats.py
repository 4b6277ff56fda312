"""USGS .param and SRF files, the untidy FSP files of GeoNet, and damage to all three."""

import random
import warnings

import numpy as np
import pytest

import smgadb
from smgadb.errors import InputError
from smgadb.files.simulate.rupture import to_fsp, to_srf
from smgadb.files.slip.reading import read_slip_model
from smgadb.files.text import MOST_TEXT_BYTES
from smgadb.physics.geometry import LocalFrame
from smgadb.physics.slip import potency_m_km2
from smgadb.workflows.catalog.slip_models import study_of_slip_file
from smgadb.workflows.simulate.plan import plan_simulation

PARAM = """\
#Total number of fault_segments=     1
#Fault_segment =   1 nx(Along-strike)=   3 Dx= 10.00km ny(downdip)=   2 Dy= 10.00km
#Boundary of Fault_segment     1. EQ in cell (2,1). Lon: 150.0400   Lat: -10.0000
#Lon.  Lat.  Depth
  150.0000  -10.1350  5.0000
  150.0000  -9.8650  5.0000
  150.1580  -9.8650  15.0000
  150.1580  -10.1350  15.0000
  150.0000  -10.1350  5.0000
#Lat. Lon. depth slip rake strike dip t_rup t_ris t_fal mo
  -10.0900  150.0400  7.5000  60.00  90.0  0.0  30.0  4.0  1.5  1.5  1.800E+25
  -10.0000  150.0400  7.5000  300.00  90.0  0.0  30.0  0.0  1.5  1.5  9.000E+25
  -9.9100  150.0400  7.5000  60.00  90.0  0.0  30.0  4.0  1.5  1.5  1.800E+25
  -10.0900  150.1190  12.5000  60.00  90.0  0.0  30.0  4.0  1.5  1.5  1.800E+25
  -10.0000  150.1190  12.5000  60.00  90.0  0.0  30.0  0.0  1.5  1.5  1.800E+25
  -9.9100  150.1190  12.5000  60.00  90.0  0.0  30.0  4.0  1.5  1.5  1.800E+25
"""
FSP = """\
% ---- FINITE-SOURCE RUPTURE MODEL ----
% Event : Synthetic  03/04/2021  [Tester (2022)]
% EventTAG: synthetic2
% Loc  : LAT = 10.0  LON = 20.0  DEP = 6.0
% Size : LEN = 6.0 km  WID = 4.0 km  Mw = 5.9  Mo = 9.0e+017 Nm
% Mech : STRK = 0  DIP = 90  RAKE = -99  Htop = 3.0 km
% Rupt : HypX = 1.0 km  HypZ = 3.0 km  avTr = nan s  avVr = 2.5 km/s
% Invs : Nx = 3  Nz = 2  Ntw = nan  Nsg = 1
% Data : SGM TELE GPS hr-GPS
% Data : 0 -999 0 4
% DEPTH P-VEL S-VEL DENS
%  0.0 5.0 2.9 2.5
%  4.0 6.0 3.5 2.7
%  9.0 8.0 4.5 3.3
% -----
  LAT LON X==EW Y==NS Z SLIP RAKE TRUP RISE
10.000 20.0 0 0 3.0 0.5 170 1.0 2
10.018 20.0 0 2 3.0 2.5 -170 1.5 2
10.036 20.0 0 4 3.0 2.5 170 2.0 2
10.000 20.0 0 0 5.0 0.5 -170 0.0 2
10.018 20.0 0 2 5.0 0.0 999 999 999
10.036 20.0 0 4 5.0 0.7 180 1.6 2
"""


def srf_point(east, down, version, slip_cm=50.0, across_cm=0.0):
    """A cell of 2 km by 1 km, on a vertical plane that strikes east from 140 E, 36 N."""
    medium = " 3.5e5 2.7" if version == 2 else ""
    return (
        f"{140 + east * 2 / 90.06:.5f} 36.0 {4.5 + down} 90 90 2.0e10 {east + down} 0.5{medium}\n"
        f"180 {slip_cm} 3 {across_cm} 0 0.0 0\n 0.0 {2 * slip_cm} 0.0\n"
    )


def srf(version=2, header=True):
    plane = "PLANE 1\n140.02221 36.0 3 2 6.0 2.0\n90 90 4.0 -2.0 0.5\n" if header else ""
    points = [srf_point(i, j, version, 50 + 100 * (i == 1)) for j in range(2) for i in range(3)]
    return f"{version}.0\n# A comment\n{plane}POINTS 6\n{''.join(points)}"


@pytest.fixture
def read(tmp_path):
    def read_text(text, name="model.txt"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return read_slip_model(tmp_path / name)

    return read_text


def test_a_param_file_is_one_slip_model_with_the_sum_of_its_moments(tmp_path):
    (tmp_path / "trial.param").write_text(PARAM)
    db = tmp_path / "db"
    assert smgadb.import_models(tmp_path / "trial.param", db=db).kind.tolist().count("event") == 1
    (row,) = smgadb.models(mine=True, db=db).itertuples()
    assert row.moment_nm == pytest.approx(1.8e19)
    assert (row.latitude, row.longitude, row.depth_km) == pytest.approx((-10, 150.04, 7.5))
    assert (row.rupture_area_km2, row.asperity_area_km2, row.mean_slip_m) == (600, 100, 1)


def test_param_files_of_two_segments_and_of_corners(read):
    heading, segment = PARAM.split("\n", 1)
    deeper = segment.replace("150.", "151.").replace("Lon: 151", "Lon: 150")
    both = read(f"{heading.replace('1', '2')}\n{deeper}{segment}")
    assert both.moment_nm == pytest.approx(3.6e19) and both.hypocentre.longitude < 151
    corner = read(PARAM.replace("150.0000  -10.1350  5.0000", "150.0400  -10.0900  7.5000"))
    assert corner.segments[0].depth_km[0, 0] == pytest.approx(10)
    assert corner.segments[0].latitude[0, 0] == pytest.approx(-10.045, abs=1e-3)


def test_a_param_file_without_an_epicentre_starts_where_it_first_slips(read):
    model = read(PARAM.replace("150.0400   Lat: -10.0000", "0.0000   Lat: 0.0000"))
    assert model.hypocentre == pytest.approx((-10, 150.04, 7.5))


@pytest.mark.parametrize("header", [True, False])
def test_srf_2_has_its_own_rigidity(read, header):
    model = read(srf(header=header))
    (plane,) = model.segments
    assert model.moment_nm == pytest.approx(2700 * 3500**2 * 2e6 * 5)
    assert (plane.cell_length_km, plane.cell_width_km) == pytest.approx((2, 1), rel=0.003)
    assert plane.slip_m.tolist() == [[0.5, 1.5, 0.5]] * 2
    assert model.hypocentre == pytest.approx((36, 140, 4.5), abs=1e-4)
    assert (model.vs_km_s, model.density_kg_m3, model.rise_time_s) == pytest.approx((3.5, 2700, 1))


def test_srf_1_says_which_rigidity_it_assumes(read):
    with pytest.warns(smgadb.SmgadbWarning, match="assumes a rigidity of 30 GPa"):
        assert read(srf(version=1)).moment_nm == pytest.approx(3e10 * 2e6 * 5)


def test_srf_slip_across_the_rake_turns_it(read):
    model = read(f"2.0\nPOINTS 1\n{srf_point(0, 0, 2, 30, 40)}")
    assert (model.segments[0].slip_m.item(), model.rake_deg) == pytest.approx((0.5, -126.87), 1e-4)


@pytest.mark.parametrize("order", ["a block a segment", "one block", "rows through both"])
def test_srf_segments_in_each_order_of_points(read, order):
    planes = (
        "PLANE 2\n140.0111 36 2 2 4 2\n90 90 4 -1 0.5\n140.0555 36 2 2 4 2\n90 90 4 -999 -999\n"
    )
    cells = [(i, j) for j in range(2) for i in range(4)]
    if order != "rows through both":
        cells.sort(key=lambda cell: cell[0] // 2)
    points = [srf_point(i, j, 2, 10 + i + 4 * j) for i, j in cells]
    blocks = [points[:4], points[4:]] if order == "a block a segment" else [points]
    model = read(f"2.0\n{planes}" + "".join(f"POINTS {len(b)}\n{''.join(b)}" for b in blocks))
    slips_cm = [(100 * segment.slip_m).round().tolist() for segment in model.segments]
    assert slips_cm == [[[10, 11], [14, 15]], [[12, 13], [16, 17]]]


TWO_SMGAS = [
    {"length_km": 8, "width_km": 8, "moment_nm": 2e18, "along_strike_km": 12},
    {"length_km": 6, "width_km": 4, "moment_nm": 1e18, "along_strike_km": 0},
]


@pytest.mark.filterwarnings("ignore::smgadb.SmgadbWarning")
@pytest.mark.parametrize(("patches", "moment_nm"), [(TWO_SMGAS, 3e18), ([], 10**18.85)])
def test_the_files_that_a_simulation_writes_read_back(read, patches, moment_nm):
    event = {"class": "crustal", "latitude": 35, "longitude": 135, "depth_km": 12}
    scenario = {
        "event": event | ({} if patches else {"magnitude": 6.5}),
        "fault": {"strike_deg": 30, "dip_deg": 60, "rake_deg": 90},
        "sites": [{"name": "A", "latitude": 35.2, "longitude": 135.1}],
        "realisations": 1,
    } | ({"patches": patches} if patches else {})
    source = plan_simulation(scenario, None, None).members[0].stochastic
    fsp = read(to_fsp(source.model, source.rock, "Trial", "trial", None))
    points = read(to_srf(source.model, source.rock, "2.0"))
    assert (fsp.moment_nm, points.moment_nm) == pytest.approx([moment_nm] * 2, rel=2e-3)
    assert tuple(points.hypocentre) == pytest.approx(tuple(fsp.hypocentre), abs=2e-3)
    for first, second in zip(fsp.segments, points.segments, strict=True):
        for name in ("slip_m", "depth_km", "latitude", "longitude", "cell_area_km2"):
            assert getattr(first, name) == pytest.approx(getattr(second, name), abs=2e-3)


def test_an_fsp_gives_its_kinematics_its_data_and_its_rock(read):
    model = read(FSP)
    (plane,) = model.segments
    assert (model.rupture_velocity_km_s, model.rise_time_s, model.rake_deg) == (2.5, None, None)
    assert model.data_kinds == ("teleseismic", "geodetic")
    assert (model.vs_km_s, model.density_kg_m3) == (3.5, 2700)
    assert abs(plane.mean_rake_deg) == pytest.approx(180)
    assert plane.start_s[0].tolist() == [1, 1.5, 2] and plane.rise_time_s.max() == 2


def test_rows_are_put_top_first_and_along_strike(read):
    head, rows = FSP.splitlines(keepends=True)[:-6], FSP.splitlines(keepends=True)[-6:]
    (plane,), (turned,) = read(FSP).segments, read("".join(head + rows[::-1])).segments
    assert turned.slip_m.tolist() == plane.slip_m.tolist()
    assert turned.start_s.tolist() == plane.start_s.tolist()


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"10.018": "10.000", "10.036": "10.000"}, "X and Y place them"),
        ({"10.018 20.0 0 2": "10.000 20.0 0 0", "10.036 20.0 0 4": "10.000 20.0 0 0"}, "by HypX"),
        ({" 3.0 0.5": " 3000 0.5", " 3.0 2.5": " 3000 2.5", " 5.0 0.": " 5000 0."}, "are in m"),
        ({"DEP = 6.0": "DEP = -6.0"}, "depth of -6 km is taken as 6 km"),
    ],
)
def test_a_fault_of_an_fsp_is_mended_and_named(read, changes, said):
    text = FSP
    for old, new in changes.items():
        text = text.replace(old, new)
    with pytest.warns(smgadb.SmgadbWarning, match=said):
        mended = read(text)
    assert mended.hypocentre == (10, 20, 6)
    for name in ("latitude", "longitude", "depth_km"):
        expected = getattr(read(FSP).segments[0], name)
        assert getattr(mended.segments[0], name) == pytest.approx(expected, abs=1e-3)


def test_a_plane_laid_by_its_header_holds_the_hypocentre(data):
    path = data / "slip-models-2024/geonet/20140120-eketahuna_Holden_unpublished.fsp"
    model = read_slip_model(path, quiet=True)
    (plane,), frame = model.segments, LocalFrame(*model.hypocentre[:2])
    places_km = np.array([frame.to_km(plane.position(cell)) for cell in np.ndindex(20, 20)])
    assert np.linalg.norm(places_km - frame.to_km(model.hypocentre), axis=1).min() < 3
    assert np.linalg.norm(places_km[19] - places_km[0]) == pytest.approx(38, rel=0.01)


def test_a_usgs_model_reads_alike_as_fsp_and_as_param(data, read):
    model = read_slip_model(data / "slip-models/1000dyad.fsp")
    (plane,) = model.segments
    columns = (plane.latitude, plane.longitude, plane.depth_km, 100 * plane.slip_m, plane.rake_deg)
    rows = np.column_stack([*map(np.ravel, columns), *np.tile([240, 20], (plane.slip_m.size, 1)).T])
    rows = np.column_stack([rows, plane.start_s.ravel(), 1e7 * plane.moment_nm.ravel()])
    again = read(
        f"#Fault_segment = 1 nx(Along-strike)= {plane.slip_m.shape[1]} Dx= {plane.cell_length_km}km"
        f" ny(downdip)= {plane.slip_m.shape[0]} Dy= {plane.cell_width_km}km\n"
        "#Boundary of Fault_segment 1. EQ in cell 14,5. Lon: -155.0300   Lat: 19.3700\n"
        "#Lat. Lon. depth slip rake strike dip t_rup mo\n"
        + "\n".join(" ".join(map(str, row)) for row in rows)
    )
    assert again.moment_nm == pytest.approx(2.766e19, rel=1e-3)
    assert tuple(again.hypocentre) == pytest.approx(tuple(model.hypocentre), abs=0.05)
    assert potency_m_km2(again.segments) == pytest.approx(potency_m_km2([plane]))


@pytest.mark.parametrize(
    ("text", "name", "cause"),
    [
        (PARAM.replace("=     1", "=     2"), "a", "has 1 of the 2 segments"),
        (PARAM.rsplit("\n", 2)[0], "a", "has 5 of the 6 subfaults"),
        (PARAM.replace("300.00", "3OO.00"), "a", "line 12: '3OO.00' is not a number"),
        (PARAM.replace("-9.9100", "-99.9100"), "a", "-99.91 cannot be a latitude"),
        (srf()[:-12], "a", "ends before all the values"),
        (srf().replace("POINTS 6", "POINTS 5"), "a", "where POINTS is expected"),
        (srf().replace("2.0e10", "2.0e6"), "a", "Give AREA in cm2"),
        (srf().replace("2.0\n#", "3.0\n#"), "a", "version 3 is not supported"),
        ("1,2,3", "a.srf", "is not an SRF file"),
        ("1,2,3", "a", "is not a slip model"),
    ],
    ids=range(10),
)
def test_a_fault_of_the_file_is_named(read, text, name, cause):
    with pytest.raises(InputError, match=cause):
        read(text, name)


def test_a_huge_file_is_refused_unread(tmp_path):
    with (tmp_path / "huge.srf").open("wb") as stream:
        stream.truncate(MOST_TEXT_BYTES + 1)
    with pytest.raises(InputError, match="larger than the limit"):
        read_slip_model(tmp_path / "huge.srf")


WORDS = (
    "0",
    "-1",
    "999",
    "-99",
    "1e308",
    "1e-308",
    "1e39",
    "nan",
    "inf",
    "",
    "0.5",
    "99999999",
    "#",
)


def damaged(text, draw):
    """Cut short, with a line or a stretch gone or doubled, or with other words in it."""
    start = draw.randrange(len(text))
    end = start + draw.randrange(1, 60)
    parts = text.split(separator := draw.choice(" \n"))
    index = draw.randrange(len(parts))
    parts[index] = draw.choice([*WORDS, f"{parts[index]}{separator}{parts[index]}"])
    return draw.choice(
        [text[:start], text[:start] + text[end:], text[:end] + text[start:]]
        + [separator.join(parts)] * 5
    )


@pytest.mark.parametrize("text", [PARAM, FSP, srf(), srf(1, header=False)], ids=range(4))
def test_damage_gives_a_model_or_an_input_error(tmp_path, text, rounds=300):
    draw, path, refused = random.Random(17), tmp_path / "damaged", 0
    for _ in range(rounds):
        path.write_text(damaged(damaged(text, draw) + " ", draw) if _ % 2 else damaged(text, draw))
        try:
            with warnings.catch_warnings(action="ignore", category=smgadb.SmgadbWarning):
                assert study_of_slip_file(path).models[0].whole.rupture_area_km2 > 0
        except InputError as error:
            assert error.file is not None
            refused += 1
    assert 0 < refused < rounds
