"""Everything before the search: traces, small events, N and C, and the cases."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from smgadb.errors import InputError
from smgadb.files.declarative.common import size_caveats
from smgadb.files.declarative.estimate import EstimateFile
from smgadb.files.declarative.parameters import Range
from smgadb.physics.geometry import LocalFrame
from smgadb.physics.teleseismic.directivity import azimuthal_gap_deg
from smgadb.physics.units import Array
from smgadb.search.fast.reach import Reach
from smgadb.search.problem import Problem
from smgadb.search.space import Space
from smgadb.search.staged import has_room
from smgadb.workflows.estimate import priors
from smgadb.workflows.estimate.candidates import Candidates
from smgadb.workflows.estimate.cases import CaseSetting, check_case_count
from smgadb.workflows.estimate.divisions import patch_divisions
from smgadb.workflows.estimate.pairing import TracePair, small_span_s
from smgadb.workflows.estimate.ratio import ObservedRatio
from smgadb.workflows.estimate.starts import time_zero
from smgadb.workflows.observations.motion import HORIZONTALS, StationMotion

# The records run on for this many periods of the band's lower corner, for its filter to ring out.
_RINGING_PERIODS = 3
_MAGNITUDE_GAPS = (0.7, 3.2)


class EventTiming(NamedTuple):
    """At each station, whether each event's S time rests on the velocity, and not on a pick."""

    target_predicted: Array
    small_predicted: Array


@dataclass(frozen=True)
class Prepared:
    """A search that is ready to run. `stations` are the problem's, nearest first.

    The first `n_cases` of `spaces` are the cases. `releases` gives, for a case that the physical
    defaults narrow, the index of the same space without them.
    """

    file: EstimateFile
    problem: Problem
    spaces: list[Space]
    releases: dict[int, int]
    stations: list[StationMotion]
    ratios: list[ObservedRatio]
    timings: dict[str, EventTiming]
    caveats: list[str]

    def level_error(self, small_id: str) -> float:
        return next(ratio.level_error for ratio in self.ratios if ratio.small_id == small_id)

    @property
    def n_cases(self) -> int:
        return len(self.spaces) - len(self.releases)

    @property
    def traces(self) -> list[tuple[int, int]]:
        """The station and component of each trace that is fitted, as indices."""
        return [(int(station), int(part)) for station, part in np.argwhere(self.problem.used)]

    @property
    def azimuths_deg(self) -> Array:
        """Of the stations, from the epicentre."""
        return np.degrees(np.arctan2(*self.problem.stations_km[:, :2].T)) % 360

    @property
    def gap_deg(self) -> float:
        return azimuthal_gap_deg(self.azimuths_deg.tolist())


def prepare(file: EstimateFile, candidates: Candidates) -> Prepared:
    assignments = candidates.assignments(file)
    names = list(dict.fromkeys(name for small_ids in assignments for name in small_ids))
    problem, stations = _problem(file, candidates, names)
    sizes_km, caveats = _corner_sizes(file, candidates, names)
    ratios: dict[str, ObservedRatio] = {}
    cases: list[tuple[Space, Space]] = []
    for small_ids in assignments:
        divisions, used_ratios, remarks = patch_divisions(file, small_ids, candidates)
        ratios |= {ratio.label: ratio for ratio in used_ratios}
        caveats += remarks
        needs_moment = not (
            file.ratio.low_level
            or file.ratio.combinations
            or any(
                patch.nx or patch.ratio_window_s or patch.is_sized for patch in file.patch_searches
            )
            or any(candidates.ratio(name).shows_low_level for name in small_ids)
        )
        for division in divisions:
            setting = CaseSetting(file, small_ids, division, sizes_km, needs_moment)
            cases += zip(setting.spaces(), replace(setting, released=True).spaces(), strict=True)
            check_case_count(len(cases))
    spaces, releases = _possible(cases, file.priors.yield_to_records)
    if (earliest_s := Reach.of(problem, spaces[0]).earliest_s) > file.misfit.window_s[1]:
        raise InputError(
            f"no patch is heard until {earliest_s:.0f} s after S, when the window has ended",
            place="misfit.window_s",
            remedy='Lengthen it, check delay_s, or set data.time_zero = "first_patch"',
        )
    caveats += size_caveats(file.event, *file.small_events)
    caveats += _small_event_caveats(file, candidates, names)
    return Prepared(
        file=file,
        problem=problem,
        spaces=spaces,
        releases=releases,
        stations=stations,
        ratios=list(ratios.values()),
        timings={name: _timing(file, name, candidates.pairs[name], stations) for name in names},
        caveats=list(dict.fromkeys(caveats)),
    )


def _timing(
    file: EstimateFile, name: str, pairs: Sequence[TracePair], stations: Sequence[StationMotion]
) -> EventTiming:
    smalls = {pair.station: pair.small.timing for pair in pairs if pair.small}
    # A small event's pick moves the target's arrival too, which leaves their difference predicted.
    have_times = bool(file.event.time and file.small_by_id[name].time)
    predicted = [
        (True, True)
        if have_times and motion.station not in file.event.s_picks
        else (motion.timing == "predicted", smalls[motion.station] == "predicted")
        for motion in stations
    ]
    return EventTiming(*np.transpose(predicted))


def _corner_sizes(
    file: EstimateFile, candidates: Candidates, names: Iterable[str]
) -> tuple[dict[str, Range], list[str]]:
    """The small events' sizes, for those whose corner frequency the records show."""
    sizes_km, caveats = {}, []
    is_open = any(p.length_km is None and p.subfault_length_km is None for p in file.patch_searches)
    for name in names if file.priors.size_from_corner and is_open else ():
        ratio = candidates.ratio(name)
        corner_hz = ratio.fit.small_corner_hz
        size_km = priors.corner_size_km(file, name, corner_hz) if ratio.shows_high_level else None
        if size_km:
            sizes_km[name] = size_km
        else:
            why = "does not suit its size" if ratio.shows_high_level else "is not seen in the band"
            caveats.append(
                f"The corner frequency of {name} ({corner_hz:.2g} Hz) {why}, so its subfaults may "
                "have any size that its moment allows."
            )
    return sizes_km, caveats


def _small_event_caveats(
    file: EstimateFile, candidates: Candidates, names: Sequence[str]
) -> list[str]:
    caveats = []
    for row in (row for row in candidates.ranking if row["small_event"] in names):
        name, gap = row["small_event"], row["magnitude_gap"]
        if file.small_by_id[name].moment_nm is None:
            caveats.append(
                f"No moment is given for {name}, so its magnitude is taken as Mw. "
                "The SMGAs' moments and stress drops scale with that."
            )
        if gap is not None and not _MAGNITUDE_GAPS[0] <= gap <= _MAGNITUDE_GAPS[1]:
            harm = (
                "its long periods are weak, and the sum needs more subfaults than it can bear"
                if gap > _MAGNITUDE_GAPS[1]
                else "it is too large to stand for a part of the target"
            )
            caveats.append(
                f"The magnitude gap to {name} is {gap:.1f}, where 1 to 2.5 serves best: {harm}."
            )
        if doubt := candidates.ratio(name).doubts.get("moments"):
            caveats.append(doubt)
    return caveats


def _possible(
    cases: Sequence[tuple[Space, Space]], may_release: bool
) -> tuple[list[Space], dict[int, int]]:
    """The cases that hold a possible model, then their releases. Defaults that leave none yield."""
    kept = []
    for space, wide in cases:
        steps = [space, *([replace(space, moments_nm=None), wide] if may_release else [])]
        if possible := next((each for each in steps if has_room(each)), None):
            kept.append((possible, wide))
    if not kept:
        raise InputError(
            "no model in these ranges is possible: each reaches above the ground or out of "
            "priors.depth_km, starts outside its own subfaults, or starts before the P wave from "
            "the hypocentre gets there",
            remedy="Allow smaller or deeper patches, a shallower start_down, or later delays",
        )
    spaces, releases = [space for space, _ in kept], {}
    for case, (space, wide) in enumerate(kept):
        if may_release and _limits(space) != _limits(wide):
            releases[case] = len(spaces)
            spaces.append(wide)
    return spaces, releases


def _limits(space: Space) -> list[object]:
    patches = (
        (patch.depths_km, patch.small_reach_km, [axis.values for axis in patch.axes.values()])
        for patch in space.patches
    )
    return [space.moments_nm, *patches]


def _problem(
    file: EstimateFile, candidates: Candidates, small_ids: Sequence[str]
) -> tuple[Problem, list[StationMotion]]:
    usable, interval_s = candidates.common_traces(small_ids), candidates.interval_s
    if not usable:
        raise _no_traces([pair for name in small_ids for pair in candidates.pairs[name]], file)
    targets = {trace[0]: each[0].target for trace, each in usable.items() if each[0].target}
    stations = sorted(targets.values(), key=lambda motion: motion.ray_km)
    names = [motion.station for motion in stations]

    def count(seconds: float) -> int:
        return round(seconds / interval_s)

    ringing = count(_RINGING_PERIODS / file.band_hz[0] + 2)
    first, last = (count(edge_s) for edge_s in file.misfit.window_s)
    spans_s = [small_span_s(file, p.small) for each in usable.values() for p in each if p.small]
    small_first = count(min(span[0] for span in spans_s)) - ringing
    small_last = count(max(span[1] for span in spans_s)) + ringing

    shape = (len(stations), len(HORIZONTALS))
    observed = np.zeros((*shape, last - first + 2 * ringing))
    small_records = np.zeros((len(small_ids), *shape, small_last - small_first))
    small_distances_km = np.zeros((len(small_ids), len(stations)))
    used, low_hz = np.zeros(shape, bool), np.full(shape, file.band_hz[0])
    for (station, component), each in usable.items():
        at = (names.index(station), HORIZONTALS.index(component))
        used[at] = True
        start_s = (first - ringing) * interval_s
        observed[at] = targets[station].window(component, start_s, observed.shape[-1])
        for index, (small, band_hz) in enumerate((p.small, p.band_hz) for p in each):
            assert small and band_hz
            begin, end = (count(edge_s) for edge_s in small_span_s(file, small))
            stretch = small.window(component, begin * interval_s, end - begin)
            small_records[(index, *at)][begin - small_first : end - small_first] = stretch
            small_distances_km[index, at[0]] = small.ray_km
            if file.data.narrow_bands:
                low_hz[at] = max(low_hz[at], band_hz[0])

    frame = LocalFrame(file.event.latitude, file.event.longitude)
    problem = Problem(
        stations_km=np.array([frame.to_km(motion.position) for motion in stations]),
        reference_s=time_zero(file)[1] + np.array([motion.s_travel_s for motion in stations]),
        medium=file.medium.velocity_model(file.event.depth_km),
        interval_s=interval_s,
        window_start_s=first * interval_s,
        n_window=last - first,
        observed=observed,
        observed_start_s=(first - ringing) * interval_s,
        small_events=tuple(small_ids),
        small_records=small_records,
        small_start_s=small_first * interval_s,
        small_distances_km=small_distances_km,
        used=used,
        low_hz=low_hz,
        waveform_high_hz=file.misfit.waveform_high_hz,
        envelope_high_hz=file.band_hz[1],
        quantity=file.misfit.waveform,
        n_prime=file.n_prime,
    )
    return problem, stations


def _no_traces(pairs: Sequence[TracePair], file: EstimateFile) -> InputError:
    dropped = [pair for pair in pairs if pair.reason]
    kinds = Counter(str(pair.reason).partition(":")[0] for pair in dropped)
    commonest = kinds.most_common(1)[0][0] if kinds else ""
    sample = next((pair for pair in dropped if str(pair.reason).startswith(commonest)), None)
    return InputError(
        "no trace can be used"
        + (
            f". At {sample.station}, for one, {sample.reason}"
            if sample
            else " with all small events"
        ),
        file=file.records,
        remedy="Check the events' times, their time zones and places, and misfit.window_s",
    )
