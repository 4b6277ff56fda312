"""One whole run across the 180th meridian, with awkward site names, read back file by file."""

import csv
import json
import math
import re
from datetime import UTC, datetime, timedelta
from urllib.parse import unquote

import numpy as np
import obspy
import pandas as pd
import pytest
import tomli_w
from obspy.io.stationxml.core import validate_stationxml
from scipy.interpolate import RegularGridInterpolator

import smgadb
from smgadb.files.records.reading import read_records
from smgadb.files.simulate.rupture import to_fsp, to_srf
from smgadb.files.simulate.waveforms import labels
from smgadb.files.slip.reading import read_slip_model
from smgadb.physics.geometry import Position, epicentral_distance_km
from smgadb.physics.slip import potency_m_km2

NAMES = ["KGS002", "=1+1", '<script>alert("x")</script>', "../up/$a$ O'Neil, =2"]
ORIGIN = datetime(2030, 1, 2, 3, 4, 5, tzinfo=UTC)
RIGIDITY_PA = 3000 * 4000**2


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("run")
    content = {
        "title": "<i>Fiji</i> 2030-01-02, LAT = 5",
        "realisations": 2,
        "sites": [
            {"name": name, "latitude": -17.2 - n / 10, "longitude": (-179.8, 180.3, 179.7, 179)[n]}
            for n, name in enumerate(NAMES)
        ],
        "grid": {"latitude": [-17.3, -16.7], "longitude": [179.7, -179.7], "spacing_km": 50},
        "event": {"class": "interplate", "magnitude": 7, "time": ORIGIN}
        | {"latitude": -17, "longitude": 180, "depth_km": 30},
        "fault": {"strike_deg": 80, "dip_deg": 25, "rake_deg": 95},
        "output": {"formats": ["mseed", "sac", "csv", "at2", "opensees"], "map_periods_s": [1]},
    }
    (folder / "in.toml").write_text(tomli_w.dumps(content))
    return smgadb.simulate(folder / "in.toml", out=folder / "out [1]", db=folder / "db", workers=1)


@pytest.fixture(scope="module")
def typical(run):
    table = pd.read_parquet(run.folder / "measures.parquet")
    return table[table.realisation == run.data["typical_realisation"]].set_index(
        ["site", "component"]
    )


def test_names_stay_text(run):
    page = run.report.read_text(encoding="utf-8")
    assert "<script>alert" not in page and "<i>" not in page and "&lt;script&gt;" in page
    assert list(run.table("sites").site[:4]) == NAMES
    for path in run.folder.rglob("*.csv"):
        cells = [cell for row in csv.reader(path.open(encoding="utf-8")) for cell in row]
        assert not any(cell.lstrip().startswith("=") for cell in cells), path
    assert not (run.folder / "up").exists() and not (run.folder / ".smgadb-parts").exists()


def test_csv_parquet_and_the_catalog_agree(run):
    packed = pd.read_parquet(run.folder / "measures.parquet")
    text = pd.read_csv(run.folder / "measures.csv")
    assert len(packed) == (4 + 4) * 2 * 4
    assert text.iloc[:, 5:].to_numpy() == pytest.approx(packed.iloc[:, 5:].to_numpy())
    stored = smgadb.sql(
        "SELECT site, realisation, component, pgv_m_s, r.psa_m_s2, f.fas_m_s FROM measures "
        "JOIN response_spectra r USING (run_id, site, realisation, component) "
        "JOIN fourier_spectra f USING (run_id, site, realisation, component) "
        "JOIN scenario_sites USING (run_id, site) JOIN realisations USING (run_id, realisation) "
        "WHERE period_s = 0.3 AND frequency_hz = 2",
        db=run.folder.parent / "db",
    ).merge(packed, on=["site", "realisation", "component"])
    assert len(stored) == len(packed)
    assert stored[["pgv_m_s_x", "psa_m_s2", "fas_m_s"]].to_numpy() == pytest.approx(
        stored[["pgv_m_s_y", "psa_0.3s_m_s2", "fas_2hz_m_s"]].to_numpy()
    )


@pytest.mark.parametrize("pattern", ["KGS002.mseed", "KGS002.*.sac", "KGS002.csv"])
def test_waveforms_read_back_with_their_unit_code_place_and_time(run, typical, pattern):
    records = read_records(sorted((run.folder / "waveforms").glob(pattern)))
    assert [(r.station, r.component) for r in records] == [
        ("KGS002", c) for c in ("EW", "NS", "UD")
    ]
    site = Position(records[0].latitude, records[0].longitude)
    assert site[:2] == pytest.approx((-17.2, -179.8))
    travel_s = math.hypot(epicentral_distance_km(Position(-17, 180), site), 30) / 4
    for record in records:
        samples = np.abs(record.acceleration_m_s2)
        assert samples.max() == pytest.approx(typical.pga_m_s2["KGS002", record.component], 1e-5)
        onset = record.start + timedelta(seconds=0.01 * np.argmax(samples > samples.max() / 50))
        assert (onset - ORIGIN).total_seconds() == pytest.approx(travel_s + 0.5, abs=1.5)


def test_obspy_finds_every_whole_name_and_the_unit(run):
    inventory = obspy.read_inventory(str(run.folder / "waveforms/stations.xml").replace("[", "[[]"))
    assert sorted(station.alternate_code for station in inventory[0]) == sorted(NAMES)
    for path in (run.folder / "waveforms").glob("*.mseed"):
        with path.open("rb") as stream:
            trace = obspy.read(stream)[0]
        sensitivity = inventory.get_response(trace.id, trace.stats.starttime).instrument_sensitivity
        assert (sensitivity.value, sensitivity.input_units) == (1, "m/s**2")


def test_names_that_would_collide_get_files_and_codes_of_their_own():
    names = ["a/b", "a_b", "A B", "..", "CON", "stations", "00001", "00001ZZ", "仙台", "x" * 200]
    made = labels((name, Position(0, 0)) for name in names)
    assert len({label.stem.lower() for label in made} - {"con", "stations"}) == len(names)
    assert len({label.station for label in made}) == len(names)


def test_obspy_removes_the_response_and_tells_neighbouring_codes_apart(written, tmp_path):
    sites = [{"name": f"MYG01{n}", "latitude": 35.1, "longitude": 135 + n / 10} for n in (1, 2)]
    path = written(sites=sites, realisations=1, output={"formats": ["mseed"]})
    folder = smgadb.simulate(path, out=tmp_path / "o", workers=1).folder / "waveforms"
    assert validate_stationxml(str(folder / "stations.xml"))[0]
    inventory = obspy.read_inventory(folder / "stations.xml")
    assert len({station.code for station in inventory[0]}) == 2
    for site in sites:
        stream = obspy.read(folder / f"{site['name']}.mseed")
        assert inventory.get_coordinates(stream[0].id)["longitude"] == site["longitude"]
        assert stream.copy().remove_sensitivity(inventory)[0].data == pytest.approx(stream[0].data)
        corrected = stream.copy().remove_response(inventory, "ACC", taper=False)[0].data
        assert np.abs(corrected).max() == pytest.approx(np.abs(stream[0].data).max(), rel=1e-3)
        assert {r.station for r in read_records([folder / f"{site['name']}.mseed"])} == {
            site["name"]
        }


def test_at2_and_opensees_files_hold_the_same_motion(run, typical):
    for component in ("EW", "NS", "UD"):
        (record,) = read_records([run.folder / f"waveforms/KGS002.{component}.AT2"])
        assert (record.station, record.component, record.interval_s) == ("KGS002", component, 0.01)
        plain = np.loadtxt(run.folder / f"waveforms/KGS002.{component}.acc")
        assert record.acceleration_m_s2 == pytest.approx(plain, rel=1e-6)
        assert np.abs(plain).max() == pytest.approx(typical.pga_m_s2["KGS002", component], 1e-5)


def test_the_report_links_to_files_that_exist_and_maps_the_chosen_period(run):
    page = run.report.read_text(encoding="utf-8")
    linked = {unquote(path) for path in re.findall(r'<a href="([^"#:]+)"', page)}
    assert {"summary.csv", "contours.geojson", "waveforms/KGS002.EW.AT2"} <= linked
    assert [name for name in linked if not (run.folder / name).is_file()] == []
    assert "Response at 1 s (m/s²)" in page and "6 upper" in page


def test_contours_pass_between_the_nodes_at_their_own_value(run):
    nodes = pd.read_parquet(run.folder / "summary.parquet").query(
        "percentile == 50 and component == 'RotD50' and site.str.startswith('grid')"
    )
    axes = (np.unique(nodes.latitude), np.unique(nodes.longitude % 360))
    features = json.loads((run.folder / "contours.geojson").read_text())["features"]
    assert features
    for feature in features:
        measure, value = (feature["properties"][key] for key in ("measure", "value"))
        scale = np.asarray if measure == "jma_intensity" else np.log
        values = scale(nodes[measure].to_numpy(float)).reshape(2, 2)
        field = RegularGridInterpolator(axes, values, bounds_error=False, fill_value=None)
        for line in feature["geometry"]["coordinates"]:
            longitudes, latitudes = np.array(line).T
            assert np.abs(longitudes).max() <= 180 and np.ptp(longitudes) < 1
            own = np.abs(longitudes) < 180  # a cut at the meridian is not on a cell's edge
            found = field(np.column_stack([latitudes, longitudes % 360])[own])
            assert found == pytest.approx(float(scale(value)), abs=1e-3)


def test_geojson_is_cut_at_the_meridian_with_rings_anticlockwise(run):
    features = json.loads((run.folder / "patches.geojson").read_text())["features"]
    fault = features[0]["geometry"]
    assert fault["type"] == "MultiPolygon" and len(fault["coordinates"]) == 2
    area_km2 = 0
    for (ring,) in fault["coordinates"]:
        x, y = np.array(ring).T
        assert ring[0] == ring[-1] and np.abs(x).max() == 180 and np.ptp(x) < 1
        signed = np.sum(x[:-1] * y[1:] - x[1:] * y[:-1]) / 2
        assert signed > 0
        area_km2 += signed * 110.7 * 106.5
    expected_km2 = run.data["source"]["rupture_area_km2"] * math.cos(math.radians(25))
    assert area_km2 == pytest.approx(expected_km2, rel=0.01)
    sites = json.loads((run.folder / "sites.geojson").read_text())["features"]
    assert [site["properties"]["site"] for site in sites[:4]] == NAMES
    assert all(179 <= abs(site["geometry"]["coordinates"][0]) <= 180 for site in sites)


def test_fsp_is_read_as_srcmods_files_are(run):
    model = read_slip_model(run.folder / "source.fsp", quiet=True)
    (segment,) = model.segments
    assert model.hypocentre in ((-17, 180, 30), (-17, -180, 30)) and model.day == ORIGIN.date()
    assert (model.strike_deg, model.dip_deg, model.rake_deg) == (80, 25, 95)
    assert potency_m_km2([segment]) * 1e6 * RIGIDITY_PA == pytest.approx(10**19.6, rel=1e-4)
    fault = run.data["patches"][-1]
    assert segment.depth_km.mean() == pytest.approx(
        (fault["top_km"] + fault["bottom_km"]) / 2, 1e-4
    )


def srf_parts(text):
    """Planes and points, field by field as the format's description lists them."""
    words = iter(text.split())

    def take(names):
        return {name: float(next(words)) for name in names.split()}

    assert (next(words), next(words)) == ("1.0", "PLANE")
    keys = "elon elat nstk ndip len wid stk dip dtop shyp dhyp"
    planes = [take(keys) for _ in range(int(next(words)))]
    assert next(words) == "POINTS"
    points = []
    for _ in range(int(next(words))):
        point = take("lon lat dep stk dip area tinit dt rake slip1 nt1 slip2 nt2 slip3 nt3")
        point["integral"] = point["dt"] * sum(float(next(words)) for _ in range(int(point["nt1"])))
        points.append(point)
    assert next(words, None) is None
    return planes, pd.DataFrame(points)


def test_srf_holds_the_moment_in_its_own_units(run):
    (plane,), points = srf_parts((run.folder / "source.srf").read_text())
    assert len(points) == plane["nstk"] * plane["ndip"]
    moment_nm = (points.area * 1e-4 * points.slip1 * 1e-2).sum() * RIGIDITY_PA
    assert moment_nm == pytest.approx(10**19.6, rel=1e-4)
    assert list(points.integral) == pytest.approx(list(points.slip1), rel=1e-4)
    assert plane["dtop"] + plane["dhyp"] * math.sin(math.radians(25)) == pytest.approx(30, abs=1e-3)
    down, along = divmod(points.tinit.argmin(), plane["nstk"])
    assert along == (plane["shyp"] / plane["len"] + 0.5) * plane["nstk"] // 1
    assert down == plane["dhyp"] / plane["wid"] * plane["ndip"] // 1


def test_separate_patches_are_segments(plan, tmp_path):
    patch = {"length_km": 6, "width_km": 4, "moment_nm": 1e18}
    patches = [patch, patch | {"along_strike_km": 10, "strike_deg": 50, "delay_s": 7}]
    rupture = plan(patches=patches).members[0].stochastic
    (tmp_path / "two.fsp").write_text(to_fsp(rupture.model, rupture.rock, "Two", "tag", None))
    segments = read_slip_model(tmp_path / "two.fsp", quiet=True).segments
    assert [segment.strike_deg for segment in segments] == [30, 50]
    assert potency_m_km2(segments) * 1e6 * 2700 * 3500**2 == pytest.approx(2e18, rel=1e-4)
    planes, points = srf_parts(to_srf(rupture.model, rupture.rock))
    assert len(planes) == 2 and points.query("stk == 50").tinit.min() == pytest.approx(7, abs=0.2)


def test_a_second_run_replaces_its_rows_and_can_write_every_realisation(written, tmp_path):
    path, out, db = (
        written(output={"waveforms": "all", "formats": ["csv"]}),
        tmp_path / "o",
        tmp_path,
    )
    first = smgadb.simulate(path, out=out, db=db, workers=1)
    assert smgadb.simulate(out / "resolved.toml", out=out, db=db, workers=1).data == first.data
    assert len(smgadb.sql("FROM measures", db=db)) == 2 * 4
    assert sorted(p.name for p in (out / "realisations/0002").rglob("*.*")) == [
        *("A.csv", "patches.geojson", "source.fsp", "source.srf", "stations.csv")
    ]


def test_a_users_file_stops_the_run_before_it_starts(cli, written, tmp_path):
    (tmp_path / "summary.csv").write_text("mine")
    done = cli("simulate", written(), "--out", tmp_path)
    assert done.status == 2 and "did not write this file" in done.err and "Motions" not in done.err
    assert (tmp_path / "summary.csv").read_text() == "mine"
