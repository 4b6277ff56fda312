"""A result as plain values, as a sentence, and as a model of the catalog."""

from dataclasses import asdict
from statistics import fmean
from typing import Any

from pydantic import ValidationError

from smgadb.answers.teleseismic import (
    AgainstTheEvent,
    Finding,
    TeleseismicAnswer,
    TeleseismicParameter,
)
from smgadb.errors import InputError, shortlist
from smgadb.files.declarative.common import Event, size_caveats
from smgadb.files.declarative.study import Study
from smgadb.files.declarative.study_parts import WholeSource
from smgadb.files.declarative.teleseismic import Published
from smgadb.physics.mechanism import auxiliary_plane, kagan_angle_deg
from smgadb.physics.teleseismic.derived import stress_model
from smgadb.physics.teleseismic.paths import PHASES
from smgadb.workflows.catalog.sources import study_event
from smgadb.workflows.teleseismic.analysis import Analysis
from smgadb.workflows.teleseismic.inputs import (
    Inputs,
    dropped_rows,
    medium_record,
    station_record,
)
from smgadb.workflows.teleseismic.parameters import FINDING_NAMES, parameter_rows, with_derived

_ANGLES = ("strike_deg", "dip_deg", "rake_deg")
# A moment this far from the stated one is more often a wrong unit than a finding.
_MOST_MOMENT_FACTOR = 10.0


def published_record(inputs: Inputs, values: Published) -> TeleseismicAnswer:
    """The content of result.json for published values."""
    stated = values.model_dump(exclude={"rupture_mode", "reference"}, exclude_none=True)
    best = with_derived(stated, values.rupture_mode, inputs.given)
    rows = parameter_rows(best, [], {})
    return _record(inputs, rows, values.rupture_mode, best, {}, [])


def fitted_record(analysis: Analysis) -> TeleseismicAnswer:
    """The content of result.json for waveforms."""
    inputs, depth = analysis.inputs, analysis.depth
    rows = parameter_rows(analysis.values, analysis.replicate_values, analysis.unresolved)
    if "mechanism" not in analysis.unresolved:
        (row,) = (row for row in rows if row["parameter"] == "depth_km")
        row["low"], row["high"] = depth.interval_km
    solution, vp_km_s = analysis.solution, inputs.given.rock.vp_km_s
    mode = None if "directivity" in analysis.unresolved else solution.rupture.mode
    ruptures = [
        {
            **rupture.plane._asdict(),
            "rupture_mode": rupture.mode,
            "rupture_azimuth_deg": rupture.direction_deg,
            "length_km": rupture.length_km(vp_km_s),
            "duration_s": rupture.duration_s,
            "misfit_s": rupture.misfit_s,
            "support": fmean(drawn.prefers([index]) for drawn in analysis.replicates),
        }
        for index, rupture in enumerate(solution.ruptures)
    ]
    cosines = solution.rupture.cosines(analysis.durations.rays)
    stations = [
        {
            **station_record(station),
            "duration_s": fit.duration_s,
            "cos_theta": cosine,
            **{f"{p.lower()}_pattern_nm": m for p, m in zip(PHASES, fit.patterns_nm, strict=True)},
            "moment_nm": fit.moment_nm,
            "variance_reduction": fit.variance_reduction,
            "overlap": fit.overlap,
        }
        for station, fit, cosine in zip(
            analysis.stations, analysis.source.stations, cosines, strict=True
        )
    ]
    caveats = _station_caveats(inputs, analysis)
    if depth.depth_km != inputs.event.depth_km:
        caveats.append(
            f"The fit uses a depth of {depth.depth_km:g} km, which suits the records better than "
            f"the event's {inputs.event.depth_km:g} km."
        )
    searched = zip(depth.landscape.depths_km, depth.landscape.by_depth, strict=True)
    return _record(inputs, rows, mode, analysis.values, analysis.unresolved, caveats) | {
        "depths": [{"depth_km": depth_km, "misfit": misfit} for depth_km, misfit in searched],
        "diagnostics": asdict(analysis.diagnostics),
        "ruptures": ruptures,
        "stations": stations,
        "dropped": dropped_rows(analysis.dropped),
    }


def summary(record: TeleseismicAnswer) -> str:
    """The answer in a sentence or two, with no number that is unresolved."""
    source, parts = record["source"], []
    if source["moment_nm"] is not None:
        parts.append(f"Mw {source['mw']:.2f} ({source['moment_nm']:.3g} N m)")
    if source["strike_deg"] is not None:
        parts.append("strike/dip/rake " + "/".join(f"{source[key]:.0f}" for key in _ANGLES))
    if source["depth_km"] is not None:
        parts.append(f"a depth of {source['depth_km']:.3g} km")
    if source["length_km"] is not None:
        parts.append(
            f"a {source['rupture_mode']} rupture {source['length_km']:.3g} km long, lasting "
            f"{source['duration_s']:.3g} s at {source['rupture_velocity_km_s']:.3g} km/s"
        )
    elif source["duration_s"] is not None:
        parts.append(f"a mean apparent duration of {source['duration_s']:.3g} s")
    if not parts:
        return "These records resolve neither mechanism, moment nor rupture length."
    subject = f"{record['diagnostics']['n_stations']} stations" if "stations" in record else None
    sentence = f"{subject or 'The published values'} give {', '.join(parts)}."
    missing = ", ".join(FINDING_NAMES[finding] for finding in record["unresolved"])
    return f"{sentence} Unresolved: {missing}." if missing else sentence


def study_of(inputs: Inputs, record: TeleseismicAnswer, run_id: str) -> Study | None:
    """The resolved values as a study of one model; None if there are none."""
    file, source = inputs.file, record["source"]
    whole = {key: source[key] for key in WholeSource.model_fields if source.get(key) is not None}
    if not whole:
        return None
    notes = ["The width is assumed from the length."] if "length_km" in whole else []
    if "directivity" in record["unresolved"]:
        notes.append("The duration is the mean of the stations' apparent durations.")
    if "plane" in record["unresolved"]:
        notes.append("Either nodal plane may be the fault.")
    if source["depth_km"] is not None:
        notes.append(f"The waves were fitted from a depth of {source['depth_km']:.3g} km.")
    # Only what is resolved is saved, and the verdicts say so.
    judged = [*whole, *(["area_km2"] if "rupture_area_km2" in whole else [])]
    model = {
        "verdicts": dict.fromkeys(judged, "resolved"),
        "id": file.id and file.id.replace("/", "-"),
        "method": "teleseismic",
        "reference": file.published and file.published.reference,
        "vs_km_s": inputs.given.rock.vs_km_s,
        "whole": whole | {"status": "derived", "note": " ".join(notes) or None},
    }
    about = {"id": run_id, "run_id": run_id, "title": file.title, "synthetic": file.synthetic}
    try:
        return Study.model_validate(
            about | {"events": [study_event(inputs.event)], "models": [model]}
        )
    except ValidationError as failure:
        error = failure.errors()[0]
        place = f"{error['loc'][-1]}: " if error["loc"] else ""
        raise InputError(f"{place}{error['msg'].removeprefix('Value error, ')}") from None


def _record(
    inputs: Inputs,
    rows: list[TeleseismicParameter],
    mode: str | None,
    best: dict[str, float],
    unresolved: dict[Finding, str],
    caveats: list[str],
) -> TeleseismicAnswer:
    source: dict[str, Any] = {row["parameter"]: row["value"] for row in rows}
    ratio = next(row for row in rows if row["parameter"] == "apparent_to_static_stress")
    ratios = [each for each in (ratio["value"], ratio["low"], ratio["high"]) if each is not None]
    source["rupture_mode"] = mode
    source["stress_model"] = stress_model(min(ratios), max(ratios)) if ratios else None
    plane = mechanism_in(source)
    comparison = _comparison(inputs.event, best)
    return {
        "event": inputs.event.model_dump(by_alias=True, exclude={"records", "s_picks"}),
        "synthetic": inputs.file.synthetic,
        "source": source,
        "auxiliary_plane": auxiliary_plane(plane)._asdict() if plane else None,
        "unresolved": unresolved,
        "verdicts": {
            finding: "unresolved" if finding in unresolved else "resolved"
            for finding in FINDING_NAMES
        },
        "caveats": [
            *(f"The {FINDING_NAMES[key]} is unresolved: {why}." for key, why in unresolved.items()),
            *_source_caveats(source, comparison["moment_ratio"]),
            *(size_caveats(inputs.file.event) if inputs.file.event else ()),
            *caveats,
        ],
        "parameters": rows,
        "comparison": comparison,
        "medium": medium_record(inputs.given),
        "model_id": None,
    }


def mechanism_in(values: dict[str, Any]) -> tuple[float, float, float] | None:
    strike_deg, dip_deg, rake_deg = (values.get(key) for key in _ANGLES)
    if strike_deg is None or dip_deg is None or rake_deg is None:
        return None
    return strike_deg, dip_deg, rake_deg


def _comparison(event: Event, best: dict[str, float]) -> AgainstTheEvent:
    """The best fit, resolved or not, against the event's own moment and mechanism."""
    stated, fitted = mechanism_in(event.model_dump()), mechanism_in(best)
    return {
        "moment_ratio": event.best_moment_nm and best["moment_nm"] / event.best_moment_nm,
        "kagan_angle_deg": kagan_angle_deg(stated, fitted) if stated and fitted else None,
    }


def _source_caveats(source: dict[str, Any], moment_ratio: float | None) -> list[str]:
    caveats = []
    if (source["rupture_velocity_to_vs"] or 0) >= 1:
        caveats.append("The rupture is faster than S, where the radiation efficiency is undefined.")
    far = moment_ratio and max(moment_ratio, 1 / moment_ratio) > _MOST_MOMENT_FACTOR
    if far and source["moment_nm"]:
        caveats.append(f"The moment is {moment_ratio:.2g} times the event's: check the units.")
    return caveats


def _station_caveats(inputs: Inputs, analysis: Analysis) -> list[str]:
    fit, caveats = inputs.file.fit, []
    unasked = [name for name in analysis.dropped if name not in fit.exclude]
    if unasked:
        caveats.append(f"Left out, for the reasons in the report: {shortlist(unasked, 8)}.")
    with_pp = sum(station.path.pp_delay_s < fit.after_s for station in analysis.stations)
    if with_pp:
        caveats.append(f"PP, which is not modelled, is in the window at {with_pp} of the stations.")
    return caveats
