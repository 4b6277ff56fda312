"""The real Mw 7.1, from raw counts to a model in the catalog."""

import json
import re
import tomllib

import numpy as np
import obspy
import pytest
from obspy.geodetics import gps2dist_azimuth
from scipy import ndimage

import smgadb
from benchmarks.planted import time_domain
from benchmarks.planted.stated import build_stated_source
from smgadb.physics.geometry import LocalFrame, Position
from smgadb.storage.workspace import Workspace
from smgadb.workflows.catalog.sources import catalog_model

pytestmark = pytest.mark.filterwarnings("ignore::smgadb.SmgadbWarning")

TARGET = (obspy.UTCDateTime("2019-07-06T03:19:53.04"), 35.7695, -117.5993, 8.0)
SMALL = (obspy.UTCDateTime("2019-07-06T03:25:27.97"), 35.8607, -117.6708, 10.32)


def test_check_finds_the_bad_stations_and_ranks_the_small_events(data, scenarios, cli):
    records = data / "records/ridgecrest-2019"
    done = cli(
        "check", scenarios / "ridgecrest-2019.toml", "--records", records, "--format", "json"
    )
    found = json.loads(done.out)
    rows = [row for row in found["trace_checks"] if row["small_event"] == "ci37219172"]
    assert {row["station"] for row in rows} - {row["station"] for row in rows if row["used"]} == {
        "CCC",
        "MPM",
    }
    assert all("noisy" in row["reason"] for row in rows if row["station"] == "CCC")
    assert all("short" in row["reason"] for row in rows if row["station"] == "MPM")
    assert [row["small_event"] for row in found["small_events"]] == ["ci37219172", "ci37219164"]
    assert found["spectral_ratios"][0]["high_level"] == pytest.approx(17, rel=0.2)
    assert "does not reach its low flat level" in done.err


def by_obspy(records, station, component, patches):
    """Misfit and PGA ratio of a trace from ObsPy's filters and the time-domain sum."""
    inventory = obspy.read_inventory(records / f"stations/CI.{station}.xml")
    trace = obspy.read(records / f"target/CI.{station}..HN{component[0]}.mseed")[0]
    trace.remove_sensitivity(inventory)
    place = inventory.get_coordinates(trace.id, TARGET[0])
    site = Position(place["latitude"], place["longitude"])
    target_km, small_km = (
        np.hypot(gps2dist_azimuth(*event[1:3], *site[:2])[0] / 1e3, event[3])
        for event in (TARGET, SMALL)
    )
    s_time, small_s_time = TARGET[0] + target_km / 3.4, SMALL[0] + small_km / 3.4
    small = trace.slice(small_s_time - 6, small_s_time + 25).copy().detrend("linear").taper(0.02)
    station_km = LocalFrame(*TARGET[1:3]).to_km(site)
    terms = [time_domain.impulses(patch, [(0, 3.4)], station_km, small_km) for patch in patches]
    times_s, weights = map(np.concatenate, zip(*terms, strict=True))
    synthetic = small.copy()
    synthetic.data = time_domain.summed(times_s, weights, small.data[None], 0.01)[0]
    synthetic.stats.starttime = TARGET[0] + (small.stats.starttime - small_s_time)

    series = []
    for each in (trace.copy().detrend("demean"), synthetic):
        each.trim(s_time - 20, s_time + 45, pad=True, fill_value=0)
        low = each.copy().integrate().filter("bandpass", freqmin=0.3, freqmax=1, zerophase=True)
        wide = each.filter("bandpass", freqmin=0.3, freqmax=10, zerophase=True).data
        envelope = np.sqrt(np.abs(ndimage.uniform_filter1d(wide**2, 100)))
        series.append(np.array([low.data, envelope, wide])[:, 1800:4300])
    (*observed, observed_wide), (*computed, wide) = series
    misfit = sum(
        ((o - s) ** 2).sum() / np.sqrt((o**2).sum() * (s**2).sum())
        for o, s in zip(observed, computed, strict=True)
    )
    return misfit, np.abs(wide).max() / np.abs(observed_wide).max()


def test_the_shipped_file_fits_the_records_and_simulates_by_its_id(data, scenarios, tmp_path):
    records, db = data / "records/ridgecrest-2019", tmp_path / "db"
    file = tomllib.loads((scenarios / "ridgecrest-2019.toml").read_text())
    # The first of its trials. So poor a fit never overrules the priors.
    file |= {"search": {"trials": 1}, "priors": {"yield_to_records": False}}
    file["checks"] = {"bootstrap": 0}
    result = smgadb.estimate(file, records=records, out=tmp_path / "fit", db=db, workers=1)
    found, traces = result.data, result.table("traces")
    assert traces.station.nunique() >= 9
    assert found["misfit"] < 2.0
    assert (traces.pga_m_s2 / traces.observed_pga_m_s2).between(0.5, 2).mean() >= 0.75
    assert found["left_out_misfit"] > found["misfit"]
    assert found["second_small_event"]["small_event"] == "ci37219164"
    assert found["second_small_event"]["left_out_misfit"] > 0
    assert found["fewer_patches"]["n_patches"] == 1
    assert "resolved" not in found["verdicts"].values()

    # The saved model again, by other code, and at all 18 traces of those stations.
    with Workspace(db).reading() as connection:
        patches = build_stated_source(catalog_model(connection, found["model_id"])).patches
    again = {
        (station, component): by_obspy(records, station, component, patches)
        for station in traces.station.unique()
        for component in ("EW", "NS")
    }
    fitted = [again[row.station, row.component][0] for row in traces.itertuples()]
    assert np.mean(fitted) == pytest.approx(found["misfit"], rel=0.02)
    misfits, ratios = np.array(list(again.values())).T
    assert misfits.mean() < 2.0
    assert np.mean((ratios > 0.5) & (ratios < 2)) >= 0.75

    (tmp_path / "again.toml").write_text(f'model = "{found["model_id"]}"')
    simulated = smgadb.simulate(
        tmp_path / "again.toml", records=records, out=tmp_path / "again", db=db, workers=1
    )
    both = traces.merge(simulated.table("traces"), on=["station", "component"])
    assert len(both) == len(traces)
    np.testing.assert_allclose(both.pga_m_s2_y, both.pga_m_s2_x, rtol=0.05)


def test_three_small_events_give_each_patch_a_choice_with_no_range_set(data, scenarios):
    records = data / "records/ridgecrest-2019-three"
    found = smgadb.check(scenarios / "ridgecrest-2019-three.toml", records=records)
    choices = [sorted(re.findall(r"ci\d+", case["label"])) for case in found["cases"]]
    north_west, south_east = "ci37219172", "ci38548295"
    assert sorted(choices) == [[north_west] * 2, [north_west, south_east], [south_east] * 2]
    assert found["n_traces"] == 14
    absent = {row["reason"] for row in found["trace_checks"] if row["station"] == "TOW2"}
    assert absent == {"the target has no record here: the nearest starts 6 days after S"}


def test_a_corner_of_2_hz_is_not_the_low_level_of_a_magnitude_7(data, scenarios):
    file = tomllib.loads((scenarios / "ridgecrest-2019-three.toml").read_text())
    found = smgadb.check(
        file | {"small_event": "ci37219164"}, records=data / "records/ridgecrest-2019-three"
    )
    (ratio,) = found["spectral_ratios"]
    assert ratio["target_corner_hz"] > 1.5 and not ratio["reaches_low_level"]
    assert any("of the ratio of the moments" in text for text in found["warnings"])


def test_kagoshimas_one_trace_resolves_nothing(data, scenarios, tmp_path):
    file = tomllib.loads((scenarios / "kagoshima-1997.toml").read_text())
    file = {key: file[key] for key in ("event", "small_events", "fault", "medium")}
    file["search"] = {"trials": 1, "individuals": 24, "generations": 20}
    result = smgadb.estimate(file, records=data / "records/kagoshima-1997", out=tmp_path, workers=1)
    verdicts = result.table("verdict_reasons")
    assert set(verdicts.verdict) == {"unresolved"}
    assert verdicts.reason.str.contains("Only 1 station").all()
    assert "do not resolve" in result.summary
