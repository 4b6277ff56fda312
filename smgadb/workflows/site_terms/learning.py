"""From past earthquakes to a table of site terms, and its trial on each earthquake left out."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np

from smgadb.answers.site_terms import LearntSiteTerms, LeftOutEvent, SiteTermRow, UnusedRecord
from smgadb.errors import InputError, counted, shortlist, warn
from smgadb.physics.site_terms import station_terms, usual_sigmas_ln
from smgadb.physics.units import M_PER_KM, Array
from smgadb.progress import Progress
from smgadb.workflows.observations.folder import RecordFolder
from smgadb.workflows.runs import file_context
from smgadb.workflows.simulate.plan import plan_simulation
from smgadb.workflows.simulate.stations import NoUsableRecords
from smgadb.workflows.site_terms.past import PastEvent
from smgadb.workflows.site_terms.residuals import FREQUENCIES_HZ, StationResiduals, event_residuals

_SIGMAS_LN = usual_sigmas_ln(FREQUENCIES_HZ)


@dataclass(frozen=True, eq=False)
class Evidence:
    """`residuals_ln` is (frequencies, events, stations). `stations` are in order of name."""

    events: list[str]
    stations: list[StationResiduals]
    residuals_ln: Array
    ground_vs30_m_s: float
    dropped: list[UnusedRecord]


def gathered_evidence(
    past: Sequence[PastEvent], db: Path | str | None, progress: Progress
) -> Evidence:
    """Simulate each earthquake at the stations that recorded it."""
    grounds = {(e.keys["ground"].vs_km_s, e.keys["ground"].density_kg_m3) for e in past}
    if len(grounds) > 1 or len({event.keys["sensor"] for event in past}) > 1:
        raise InputError(
            "the files differ in [ground] or in `sensor`, which the terms are relative to",
            remedy="Give them all the same",
        )
    folder_at = lru_cache(maxsize=1)(RecordFolder)
    found: list[tuple[str, list[StationResiduals]]] = []
    dropped: list[UnusedRecord] = []
    for done, event in enumerate(past):
        progress("Earthquakes", done, len(past))
        with file_context(event.origin):
            own = _residuals(event, folder_at(event.keys["records"]), db, dropped)
        found += [(event.name, own)] if own else []
    progress("Earthquakes", len(past), len(past))
    if not found:
        first = dropped[0]
        raise InputError(
            f"no record can be used. Of {first['event']} at {first['station']}, {first['reason']}",
            remedy="Check the earthquakes' times, which need their zone, and the folder of records",
        )
    used = [name for name, _ in found]
    if unused := [event.name for event in past if event.name not in used]:
        names = shortlist(unused)
        warn(f"No record can be used of {counted(len(unused), 'earthquake')}: {names}.")
    stations = _stations([each for _, own in found for each in own], past[0].keys["sensor"])
    residuals_ln = np.full((len(FREQUENCIES_HZ), len(found), len(stations)), np.nan)
    columns = {(each.station, each.sensor): index for index, each in enumerate(stations)}
    for row, (name, own) in enumerate(found):
        for each in own:
            if (column := columns.get((each.station, each.sensor))) is None:
                reason = f"is of the {each.sensor} sensor, and the station's other records are not"
                dropped.append(UnusedRecord(event=name, station=each.station, reason=reason))
            else:
                # Files may differ in a site's Vs30. All residuals are from the first one's.
                shift_ln = each.expected_ln - stations[column].expected_ln
                residuals_ln[:, row, column] = each.residuals_ln + shift_ln
    return Evidence(used, stations, residuals_ln, grounds.pop()[0] * M_PER_KM, dropped)


def _residuals(
    event: PastEvent, folder: RecordFolder, db: Path | str | None, dropped: list[UnusedRecord]
) -> list[StationResiduals]:
    try:
        plan = plan_simulation(event.keys, None, db, folder)
    except NoUsableRecords as error:
        found, rows = [], error.dropped
    else:
        rows = list(plan.recordings.dropped)
        found = event_residuals(plan, rows)
    dropped += (
        UnusedRecord(event=event.name, station=r["station"], reason=f"{r['record']} {r['reason']}")
        for r in rows
    )
    return found


def _stations(found: list[StationResiduals], preferred: str) -> list[StationResiduals]:
    """One sensor of each station, by name."""
    chosen: dict[str, StationResiduals] = {}
    for each in sorted(found, key=lambda each: (each.station, each.sensor != preferred)):
        chosen.setdefault(each.station, each)
    return list(chosen.values())


def term_rows(evidence: Evidence) -> list[SiteTermRow]:
    terms_ln, errors_ln = station_terms(evidence.residuals_ln, _SIGMAS_LN)
    counts = np.isfinite(evidence.residuals_ln).sum(axis=1)
    return [
        SiteTermRow(
            station=each.station,
            frequency_hz=float(frequency_hz),
            amplification=float(f"{math.exp(terms_ln[row, column] + each.expected_ln[row]):.4g}"),
            sigma_ln=round(float(errors_ln[row, column]), 3),
            n_events=int(counts[row, column]),
            sensor=each.sensor,
            ground_vs30_m_s=round(evidence.ground_vs30_m_s, 3),
        )
        for column, each in enumerate(evidence.stations)
        for row, frequency_hz in enumerate(FREQUENCIES_HZ)
    ]


def left_out_rows(evidence: Evidence) -> list[LeftOutEvent]:
    """Each event, at the stations and frequencies of which the others say something."""
    rows = []
    for index, name in enumerate(evidence.events):
        others_ln = np.delete(evidence.residuals_ln, index, axis=1)
        tried = np.isfinite(others_ln).any(axis=1)
        before = np.ma.masked_invalid(np.where(tried, evidence.residuals_ln[:, index], np.nan))
        if before.count():
            after = before - station_terms(others_ln, _SIGMAS_LN).terms_ln
            rows.append(
                LeftOutEvent(
                    event=name,
                    n_stations=int(np.count_nonzero(before.count(axis=0))),
                    scatter_before_ln=_scatter(before),
                    scatter_after_ln=_scatter(after),
                    rms_before_ln=round(math.sqrt(np.square(before).mean()), 3),
                    rms_after_ln=round(math.sqrt(np.square(after).mean()), 3),
                )
            )
    return rows


def _scatter(residuals: np.ma.MaskedArray) -> float | None:
    freedom = residuals.count() - np.count_nonzero(residuals.count(axis=1))
    squares = np.square(residuals - residuals.mean(axis=1, keepdims=True)).sum()
    return round(math.sqrt(squares / freedom), 3) if freedom else None


def learnt_terms(evidence: Evidence) -> LearntSiteTerms:
    left_out = left_out_rows(evidence)
    stations, events = counted(len(evidence.stations), "station"), len(evidence.events)
    summary = f"Site terms of {stations} were learnt from {counted(events, 'earthquake')}. "
    if left_out:
        before, after = (
            math.hypot(*values) / math.sqrt(len(left_out))
            for values in zip(
                *((r["rms_before_ln"], r["rms_after_ln"]) for r in left_out), strict=True
            )
        )
        summary += (
            "With each earthquake left out in turn, the others' terms take the rms error of its "
            f"Fourier spectra from a factor of {math.exp(before):.2f} to {math.exp(after):.2f}."
        )
    else:
        summary += "No station has two, so the terms could not be tried on one left out."
    return LearntSiteTerms(
        summary=summary,
        file=None,
        n_events=events,
        n_stations=len(evidence.stations),
        terms=term_rows(evidence),
        left_out=left_out,
        dropped=evidence.dropped,
    )
