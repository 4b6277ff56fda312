from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from smgadb.errors import InputError
from smgadb.files.declarative.common import Event
from smgadb.files.records.record import Record
from smgadb.physics.rays import VelocityModel
from smgadb.workflows.observations import folder
from smgadb.workflows.observations.folder import RecordFolder, common_sensor

ORIGIN = datetime(2020, 1, 1, tzinfo=UTC)
# The station is straight above, so S arrives after 10 s.
EVENT = Event(time=ORIGIN, latitude=0, longitude=180, depth_km=35)
MEDIUM = VelocityModel.uniform(3.5)


def wave(time_s):
    return np.exp(-(((time_s - 1) / 0.5) ** 2)) * np.sin(17 * time_s)


def record(component, scale=1.0, interval_s=0.01, motion=wave, **fields):
    """Starts between two samples of the grid, 20.0037 s before S."""
    time_s = np.arange(round(90 / interval_s)) * interval_s - 20.0037
    return Record(
        station="A",
        component=component,
        start=ORIGIN - timedelta(seconds=10.0037),
        interval_s=interval_s,
        acceleration_m_s2=scale * motion(time_s),
        latitude=0,
        longitude=-180,
        **fields,
    )


@pytest.fixture
def motions(monkeypatch, tmp_path):
    def read(records, event=EVENT, **options):
        monkeypatch.setattr(folder, "read_records", lambda *_, **__: records)
        return RecordFolder(tmp_path).motions(event, MEDIUM, 0.01, **options)

    return read


def assert_is_wave(motion, component, scale):
    expected = scale * wave(np.arange(-500, 1000) * 0.01)
    np.testing.assert_allclose(motion.window(component, -5, 1500), expected, atol=3e-3)


@pytest.mark.parametrize("interval_s", [0.01, 0.005, 0.016])
def test_any_rate_lands_on_the_grid_with_s_at_zero(motions, interval_s):
    drifting = record("EW", interval_s=interval_s, motion=lambda t: wave(t) + 5 + 0.01 * t)
    assert_is_wave(motions([drifting]).found["A", "surface"], "EW", 1)


def test_channels_1_and_2_are_turned_to_north_and_east(motions):
    north, east = 0.6, -0.8
    channels = [
        record(name, north * np.cos(np.radians(az)) + east * np.sin(np.radians(az)), azimuth_deg=az)
        for name, az in (("1", 200), ("2", 110))
    ]
    motion = motions(channels).found["A", "surface"]
    assert_is_wave(motion, "NS", north)
    assert_is_wave(motion, "EW", east)


def test_channels_of_unknown_azimuth_are_not_guessed(motions):
    assert "azimuth" in motions([record("1"), record("2")]).missing["A"]


def test_two_earthquakes_in_one_file_are_told_apart_by_time(motions):
    both = [record("EW", motion=lambda t: np.clip(9 * wave(t), -2, 2) + 0.1 * wave(t - 40))]
    later = EVENT.model_copy(update={"time": ORIGIN + timedelta(seconds=40)})
    first, second = (motions(both, event).found["A", "surface"] for event in (EVENT, later))
    assert "clipped" in first.flaw("EW", -5, 10)
    assert second.flaw("EW", -5, 10) is None
    assert_is_wave(second, "EW", 0.1)


@pytest.mark.parametrize(
    ("changes", "span_s", "reason"),
    [
        ({"gaps_s": ((23.0, 24.0),)}, (-5, 10), "has a gap at 3.0 s"),
        ({}, (-5, 80), "is short: it ends 70.0 s after S"),
        ({}, (-25, 10), "is short: it starts"),
        ({"acceleration_m_s2": np.full(9000, 2.0)}, (-5, 10), "dead"),
        ({"component": "NS"}, (-5, 10), "has no EW"),
    ],
)
def test_each_flaw_is_named(motions, changes, span_s, reason):
    motion = motions([replace(record("EW"), **changes)]).found["A", "surface"]
    assert reason in motion.flaw("EW", *span_s)


def test_a_borehole_sensor_is_never_paired_with_a_surface_one(motions):
    surface, borehole = record("EW"), record("EW", sensor="borehole")
    both = motions([surface, borehole])
    assert common_sensor("A", [motions([surface]), motions([borehole])]) is None
    assert common_sensor("A", [both, motions([borehole])], "surface") == "borehole"
    assert common_sensor("A", [both, both], "borehole") == "borehole"


def late_s_wave(time_s):
    noise = np.random.default_rng(1).standard_normal(len(time_s))
    return noise * (0.01 + 0.1 * (time_s > -3.6) + (time_s > 0.8) * np.exp(-np.abs(time_s) / 3))


@pytest.mark.parametrize(
    ("changes", "timing", "source", "late_s"),
    [
        ({}, "predicted", "predicted", 0.0),
        ({}, "refined", "refined", 0.8),
        ({"time": None, "records": "."}, "predicted", "sought", 0.8),
        ({"s_picks": {"A": ORIGIN + timedelta(seconds=10.5)}}, "refined", "picked", 0.5),
    ],
)
def test_the_ways_of_timing_s(motions, changes, timing, source, late_s):
    event = EVENT.model_copy(update=changes)
    motion = motions([record("EW", motion=late_s_wave)], event, timing=timing).found["A", "surface"]
    assert motion.timing == source
    assert (motion.s_time - ORIGIN).total_seconds() == pytest.approx(10 + late_s, abs=0.08)


def test_a_wrong_folder_says_what_to_change(tmp_path):
    with pytest.raises(InputError, match=r"is not a folder.*--records"):
        RecordFolder(tmp_path / "absent")
