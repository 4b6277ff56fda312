"""The physical defaults, the choice of small events, and records in counts."""

from datetime import timedelta

import numpy as np
import obspy
import pytest

import smgadb
from smgadb.search import space as column
from smgadb.search.staged import possible_first

pytestmark = [
    pytest.mark.filterwarnings("ignore::smgadb.SmgadbWarning"),
    pytest.mark.usefixtures("blank_figures"),
]


def possible(space):
    genes = possible_first(
        space, np.random.default_rng(1).random((50_000, len(space.searched))), 100
    )
    table = space.table(genes)
    return [space.source_patches(rows) for rows in table[space.violations(table) == 0]]


def depths_km(space):
    corners = np.array([patch.corners_km() for model in possible(space) for patch in model])
    return corners[..., 2].min(), corners[..., 2].max()


def test_open_patches_keep_to_the_crust_and_to_their_share_of_the_moment(prepared):
    ready = prepared(patches=None)
    space = ready.spaces[0]
    assert depths_km(space) == pytest.approx((2, 18), abs=0.7)
    assert all(0.3 <= model[0].moment_nm / 1.5e18 <= 1.5 for model in possible(space))
    side_km = 0.66 * 3.5 / ready.ratios[0].fit.small_corner_hz
    axes = space.patches[0].axes
    assert axes["subfault_length_km"].values == pytest.approx((side_km / 1.25, side_km * 1.25))
    assert axes["rupture_velocity_km_s"].values == pytest.approx((1.75, 3.15))


def test_each_default_gives_way_to_the_file(prepared):
    own = {"down_dip_km": {"min": 5, "max": 15}, "subfault_length_km": {"min": 0.2, "max": 3}}
    space = prepared(patches=[own]).spaces[0]
    assert depths_km(space)[1] > 25 and space.moments_nm is None
    assert space.patches[0].axes["subfault_length_km"].values == (0.2, 3)

    priors = {"depth_km": [6, 25], "size_from_corner": False, "check_magnitudes": False}
    space = prepared(patches=None, priors=priors | {"origin_shift_s": -0.5}).spaces[0]
    assert depths_km(space)[0] >= 6 and 18 < depths_km(space)[1] <= 25
    low, high = space.patches[0].axes["subfault_length_km"].values
    assert high / low == pytest.approx(10) and space.moments_nm is None
    assert space.table(np.zeros((1, len(space.searched))))[0, 0, column.SHIFT] == -0.5


@pytest.mark.parametrize("delay_s", [0, None])
def test_an_origin_time_that_is_late_is_shifted_back(estimated, given, true_patch, delay_s):
    event = given["event"] | {"time": given["event"]["time"] + timedelta(seconds=0.6)}
    patch = {k: v for k, v in (true_patch | {"delay_s": delay_s}).items() if v is not None}
    fit = estimated(event=event, patches=[patch], search={"trials": 1}).fit
    assert fit.model.origin_shift_s == pytest.approx(-0.6, abs=0.01)
    assert fit.model.patches[0].delay_s == 0 and fit.search.best.misfit < 0.01


def test_the_search_chooses_the_small_event_that_fits_not_the_one_that_ranks(estimated, given):
    true = given["small_events"][0]
    nearer = true | {"id": "nearer", "latitude": 36.0, "longitude": 138.0, "depth_km": 12}
    search = {"trials": 1, "individuals": 40, "generations": 50}
    checks = {"bootstrap": 0, "folds": 0, "second_small_event": False}
    found = estimated(small_events=[true, nearer], search=search, checks=checks)
    assert found.candidates.ranking[0]["small_event"] == "nearer"
    assert found.fit.model.small_events == (true["id"],)


def test_patches_on_two_small_events_each_lie_at_their_own(prepared, given):
    first = given["small_events"][0]
    second = first | {"id": "south", "latitude": 35.96, "longitude": 137.96}
    ready = prepared(small_events=[first, second], patches=None, n_patches=2)
    (mixed,) = (space for space in ready.spaces[: ready.n_cases] if len(space.small_events) == 2)
    assert ready.n_cases == 3 and len(possible(mixed)) > 10
    for model in possible(mixed):
        for patch, own in zip(model, mixed.patches, strict=True):
            corners = patch.corners_km()
            along = (corners[1] - corners[0]) / patch.length_km
            assert -1.001 < (own.small_km - corners[0]) @ along < patch.length_km + 1.001


def test_a_wide_magnitude_gap_and_a_large_c_are_warned_of(estimated, given, true_patch):
    event = given["event"] | {"moment_nm": 1.3e21}
    caveats = estimated(event=event, patches=[true_patch | {"stress_ratio": 90}]).caveats
    assert any("magnitude gap to synthetic-small is 3.6" in text for text in caveats)
    assert any("C = 90" in text for text in caveats)


@pytest.fixture(scope="module")
def in_counts(example, tmp_path_factory):
    """The example as SAC files in counts, each station with a gain of its own.

    SYN001 has its target on a second, louder instrument too, and SYN002 on that one alone.
    """
    folder = tmp_path_factory.mktemp("counts")
    (folder / "records.toml").write_text('[[records]]\nunit = "counts"\n')
    for path in sorted((example.parent / "synthetic-records").iterdir()):
        (trace,) = smgadb.read_records(path)
        station, is_target = path.name[:6], "target" in path.name
        place = {
            "stla": trace.stats.smgadb.latitude,
            "stlo": trace.stats.smgadb.longitude,
        }
        others = {"SYN001": ["00", "20"], "SYN002": ["00"]}.get(station) if is_target else None
        for location in others or ["20"]:
            gain = 1e5 * int(station[-1]) * (3 if location == "00" else 1)
            header = {"network": "XX", "station": station, "location": location, "sac": place}
            header |= {"channel": f"HN{path.suffix[1]}", "delta": trace.stats.delta}
            counts = obspy.Trace(np.rint(trace.data * gain), header)
            counts.stats.starttime = trace.stats.starttime
            counts.write(str(folder / f"{path.name}.{location}.sac"), "SAC")
    return folder


def test_counts_serve_where_one_instrument_has_both_events(
    variant, true_patch, in_counts, tmp_path
):
    path = variant(patches=[true_patch], priors={"origin_shift_s": 0})
    result = smgadb.estimate(path, records=in_counts, out=tmp_path / "out", workers=1)
    traces, checks = result.table("traces"), result.table("trace_checks")
    assert len(traces) == 10 and traces.misfit.max() < 0.02
    assert traces.in_counts.all() and traces.pga_m_s2.isna().all()
    assert traces.pga_over_observed.between(0.9, 1.1).all()
    (reason,) = set(checks[checks.station == "SYN002"].reason)
    assert "XX.00.HN" in reason and "XX.20.HN" in reason
