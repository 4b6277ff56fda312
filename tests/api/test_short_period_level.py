import numpy as np
import pytest
from geographiclib.geodesic import Geodesic
from pytest import approx

import smgadb
from smgadb.errors import InputError
from smgadb.files.tables.site_terms import read_site_terms

pytestmark = pytest.mark.filterwarnings("ignore::smgadb.SmgadbWarning")

MOMENT_NM, CORNER_HZ, DEPTH_KM = 1e19, 0.2, 60
LEVEL_NM_S2 = (2 * np.pi * CORNER_HZ) ** 2 * MOMENT_NM
SITE_FACTORS = {"TST001": 1.0, "TST002": 3.0, "TST003": 2.0, "TST004": 0.8, "TST005": 4.0}
FILE = f"""
synthetic = true
records = "."
timing = "predicted"
[event]
id = "brune"
class = "intraslab"
time = 2020-01-01T00:00:00Z
latitude = 10
longitude = 20
depth_km = {DEPTH_KM}
moment_nm = {MOMENT_NM}
[medium]
vs_km_s = 4.5
[ground]
site_terms = "sites.csv"
"""


def write_knet(folder, station, latitude, component, acceleration_m_s2):
    header = {
        "Origin Time": "2020/01/01 09:00:00",
        "Lat.": 10,
        "Long.": 20,
        "Depth. (km)": DEPTH_KM,
        "Mag.": 6.6,
        "Station Code": station,
        "Station Lat.": latitude,
        "Station Long.": 20,
        "Station Height(m)": 0,
        "Record Time": "2020/01/01 09:00:15",
        "Sampling Freq(Hz)": "100Hz",
        "Duration Time(s)": 80,
        "Dir.": "-".join(component),
        "Scale Factor": "1(gal)/10000",
        "Max. Acc. (gal)": f"{np.abs(acceleration_m_s2).max() * 100:.3f}",
        "Last Correction": "2020/01/01 09:00:00",
        "Memo.": "",
    }
    counts = np.round(acceleration_m_s2 * 1e6).astype(int).reshape(-1, 8)
    lines = [f"{key:18}{value}" for key, value in header.items()]
    lines += [" ".join(f"{count:8d}" for count in row) for row in counts]
    (folder / f"{station}.{component}").write_text("\n".join(lines) + "\n")


@pytest.fixture(scope="module")
def brune(tmp_path_factory):
    """Synthetic far-field S waves of a Brune source, through Q and onto amplifying sites."""
    folder = tmp_path_factory.mktemp("brune")
    hz = np.fft.rfftfreq(8000, 0.01)
    for index, (station, factor) in enumerate(SITE_FACTORS.items()):
        latitude = 10.3 + 0.25 * index
        ray_m = np.hypot(Geodesic.WGS84.Inverse(10, 20, latitude, 20)["s12"], DEPTH_KM * 1e3)
        rate = MOMENT_NM / (1 + 1j * hz / CORNER_HZ) ** 2
        displacement = 0.63 * rate / (4 * np.pi * 3300 * 4500**3 * ray_m)
        path = np.exp(-np.pi * hz**0.31 * ray_m / 4500 / 110 - 2j * np.pi * hz * ray_m / 4500)
        site = 2 * factor * np.sqrt(3300 * 4500 / (2000 * 600)) * np.exp(-((hz / 25) ** 8))
        motion = np.fft.irfft(-((2 * np.pi * hz) ** 2) * displacement * path * site) / 0.01
        write_knet(folder, station, latitude, "EW", 0.6 * motion)
        write_knet(folder, station, latitude, "NS", 0.8 * motion)
    rows = "".join(f"{station},{factor}\n" for station, factor in SITE_FACTORS.items())
    (folder / "sites.csv").write_text("station,amplification\n" + rows)
    (folder / "level.toml").write_text(FILE)
    return folder


def test_a_synthetic_brune_source_is_recovered_at_every_station(brune, tmp_path):
    run = smgadb.short_period_level(brune / "level.toml", out=tmp_path / "out", db=tmp_path)
    assert list(run.table("stations")["level_nm_s2"]) == approx([LEVEL_NM_S2] * 5, rel=0.03)
    assert smgadb.scaling(law="a", tectonic_class="intraslab", db=tmp_path)["n_events"] == 11


def test_stations_left_out_have_their_reason(brune, cli, tmp_path):
    file = brune / "fewer.toml"
    file.write_text('exclude = ["tst001"]\nmax_distance_km = 140\n' + FILE)
    run = smgadb.short_period_level(file, out=tmp_path / "out")
    reasons = {row["station"]: row["reason"] for row in run.data["dropped"]}
    assert reasons == {"TST001": "is excluded by the file", "TST005": "is 156 km away"}
    assert run.data["low_nm_s2"] is None
    file.write_text("duration_s = 200\n" + FILE)
    done = cli("short-period-level", file, "--out", tmp_path / "none")
    assert done.status == 2 and "is short" in done.err


def test_the_real_aomori_records(data, scenarios, tmp_path):
    records, db = data / "records" / "aomori-2018", tmp_path / "db"
    file = scenarios / "aomori-2018-level.toml"
    run = smgadb.short_period_level(file, records=records, out=tmp_path / "first", db=db)
    assert run.data["n_stations"] == 9
    # No level is published for it; the two published laws bound what is plausible.
    assert 1 / 2 < run.data["ratio_to_crustal_law"] < 4
    again = smgadb.short_period_level(run.folder / "resolved.toml", out=tmp_path / "again", db=db)
    assert again.data["short_period_level_nm_s2"] == run.data["short_period_level_nm_s2"]
    (kept,) = smgadb.show("2018-aomori-oki", db=db)["short_period_levels"]
    assert kept["level_nm_s2"] == run.data["short_period_level_nm_s2"]


def test_site_terms_are_interpolated_in_logarithms(tmp_path):
    table, frequencies_hz = tmp_path / "sites.csv", np.array([0.1, 10**0.5, 50])
    table.write_text("Station,Frequency (Hz),Amplification\nabc,10,4\nabc,1,1\nxyz,,2\n")
    terms = read_site_terms(table, frequencies_hz)
    assert (list(terms["ABC"]), list(terms["XYZ"])) == (approx([1, 2, 4]), approx([2, 2, 2]))
    table.write_text("frequency_hz,amplification\n1,1\n10,4\n")
    assert list(read_site_terms(table, frequencies_hz)[""]) == approx([1, 2, 4])


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ("abc,1,-0.2", "line 2.*not its log"),
        ("abc,1,2\n,5,3", "line 3.*every row"),
        ("abc,,2\nabc,5,3", "line 3.*own frequency"),
        ("", "no rows"),
    ],
)
def test_doubtful_site_terms_are_refused(tmp_path, rows, said):
    table = tmp_path / "sites.csv"
    table.write_text(f"station,frequency_hz,amplification\n{rows}\n")
    with pytest.raises(InputError, match=said):
        read_site_terms(table, np.array([1.0]))
