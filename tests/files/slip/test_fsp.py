from datetime import date

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from smgadb.errors import InputError
from smgadb.files.slip.reading import read_slip_model
from smgadb.physics.geometry import LocalFrame, Position
from smgadb.workflows.catalog.slip_models import study_of_slip_file

SYNTHETIC = """\
% ---- FINITE-SOURCE RUPTURE MODEL ----
% Event : Synthetic (Fiji)  03/04/2021  [Tester etal(2022)]
% EventTAG: synthetic1
% Loc  : LAT = -17.0  LON = 179.99  DEP = 5.0
% Size : LEN = 6.0 km  WID = 4.0 km  Mw = 5.9  Mo = 9.0e+017 Nm
% Mech : STRK = 90  DIP = 90  RAKE = 999  Htop = 3.0 km
% Invs : Nx = 3  Nz = 2
% Invs : Ntw = 1  Nsg = 1
% Nsbfs = 6 subfaults
% Coordinates are given for top-center of each subfault or segment: |'|
% LAT LON X==EW Y==NS Z SLIP
-17.0  179.971 -2 0 3.0 0.5
-17.0  179.990  0 0 3.0 2.5
-17.0 -179.991  2 0 3.0 2.5
-17.0  179.971 -2 0 5.0 0.5
-17.0  179.990  0 0 5.0 0.5
-17.0 -179.991  2 0 5.0 0.7
"""


def written(folder, text, encoding="utf-8"):
    path = folder / "synthetic.fsp"
    path.write_bytes(text.encode(encoding))
    return path


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_synthetic_file_across_the_180th_meridian(tmp_path, encoding):
    study = study_of_slip_file(written(tmp_path, SYNTHETIC.replace("\n", "\r\n"), encoding))
    (event,), (model,) = study.events, study.models
    assert (event.date, event.rake_deg, event.tectonic_class) == (date(2021, 3, 4), None, None)
    assert (model.id, model.reference) == (
        "2021-synthetic-fiji/tester-2022",
        "Tester et al. (2022)",
    )
    (patch,) = model.patches
    assert (patch.area_km2, patch.centre_depth_km, patch.centre_longitude) == (8, 4, 179.9995)
    assert patch.moment_nm == pytest.approx(9e17 * 5 / 7.2, rel=1e-4)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("-17.0 -179.991  2 0 5.0 0.7\n", "", "5 of the 6 subfaults"),
        ("5.0 0.7", "5.0", "line 17: has 5 values"),
        ("5.0 0.7", "5.0 NaN", "line 17: SLIP is 'NaN'"),
        ("5.0 0.7", "5.0 999", "line 17: SLIP is '999'"),
        ("5.0 0.7", "6.0 0.7", "not rows of equal depth"),
        ("Nsg = 1", "Nsg = 2", "1 of the 2 segments"),
        ("Mo = 9.0e+017", "Mo = 999", "no value for Mo"),
        ("Mo = 9.0e+017", "Mo = 9.0e+024", "dyne cm"),
        ("LEN = 6.0", "LEN = 6,5", "no value for LEN"),
        ("03/04/2021", "23/04/2021", "date 23/04/2021"),
        ("FINITE-SOURCE", "", "not an FSP file"),
    ],
)
def test_a_fault_of_the_file_is_named(tmp_path, old, new, cause):
    with pytest.raises(InputError, match=cause):
        study_of_slip_file(written(tmp_path, SYNTHETIC.replace(old, new)))


@given(st.integers(0, len(SYNTHETIC)), st.integers(0, 40), st.text("%=-.e019 \n", max_size=3))
def test_damage_is_read_or_refused_but_never_crashes(tmp_path_factory, start, length, inserted):
    text = SYNTHETIC[:start] + inserted + SYNTHETIC[start + length :]
    try:
        study = study_of_slip_file(written(tmp_path_factory.getbasetemp(), text))
    except InputError as error:
        assert error.file is not None
    else:
        assert study.models[0].whole.rupture_area_km2 > 0


def test_segments_of_landers(data):
    model = read_slip_model(data / "slip-models/s1992LANDERwald.fsp", quiet=True)
    assert (model.provider, model.day, model.moment_nm) == ("SRCMOD", date(1992, 6, 28), 9.26e19)
    assert [segment.slip_m.shape for segment in model.segments] == [(6, 10), (6, 9), (6, 12)]
    assert model.segments[0].slip_m[1, 3] == 5.78


def test_cells_take_their_size_from_the_segment_where_the_header_is_wrong(data):
    first = read_slip_model(data / "slip-models/s1971SANFERheat.fsp", quiet=True).segments[0]
    assert (first.cell_length_km, first.cell_width_km) == pytest.approx((2.667, 1.333), abs=1e-3)


@pytest.mark.parametrize(
    ("name", "cell"), [("s2005FUKUOKasan", (6, 5)), ("1000dyad", (4, 13))], ids=["top", "centre"]
)
def test_the_cell_at_the_stated_hypocentre_is_centred_on_it(data, name, cell):
    model = read_slip_model(data / f"slip-models/{name}.fsp", quiet=True)
    (plane,), frame = model.segments, LocalFrame(*model.hypocentre[:2])
    centre = Position(plane.latitude[cell], plane.longitude[cell], plane.depth_km[cell])
    assert np.linalg.norm(frame.to_km(centre) - frame.to_km(model.hypocentre)) < 0.3
