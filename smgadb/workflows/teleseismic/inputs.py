"""A teleseismic file with its earthquake, its medium and its records, read and checked."""

from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any, cast

from smgadb.answers.check import TeleseismicCheck
from smgadb.errors import InputError, suggestion
from smgadb.files.declarative.base import Declared, folder_of
from smgadb.files.declarative.common import Event
from smgadb.files.declarative.teleseismic import TeleseismicFile
from smgadb.files.events.reading import read_event
from smgadb.physics.crack import rigidity_pa
from smgadb.physics.teleseismic.derived import Assumptions
from smgadb.physics.teleseismic.directivity import ARMS, azimuthal_gap_deg
from smgadb.physics.teleseismic.paths import PHASES, ElasticMedium, iasp91_rock
from smgadb.workflows.runs import file_context, load_run_file
from smgadb.workflows.teleseismic.stations import (
    Gathered,
    TeleseismicStation,
    gather_raw,
    gather_windows,
)

_FEWEST_STATIONS = 3
LEAST_DEPTH_KM = 1.0
# The last phase needs so much of the window for its pulse to show at all.
LEAST_TAIL_S = 5.0


@dataclass(frozen=True)
class Inputs:
    """`gathered` is None for published values."""

    file: TeleseismicFile
    event: Event
    given: Assumptions
    gathered: Gathered | None
    files: list[Path]


def read_inputs(declared: Declared, records: Path | str | None = None) -> Inputs:
    file = load_run_file(declared, TeleseismicFile, records)
    with file_context(declared):
        return _inputs(file, folder_of(declared).resolve())


def check_file(
    file: Declared, records: Path | str | None = None, db: Path | str | None = None
) -> TeleseismicCheck:
    """Validate a file and read its records, fitting nothing. The workspace plays no part."""
    inputs = read_inputs(file, records)
    checked = cast(
        TeleseismicCheck, {"depth_km": inputs.event.depth_km, **medium_record(inputs.given)}
    )
    if (gathered := inputs.gathered) is None:
        return checked
    return {
        **checked,
        "azimuthal_gap_deg": azimuthal_gap_deg([s.path.azimuth_deg for s in gathered.stations]),
        "normalised": gathered.normalised,
        "stations": [station_record(station) for station in gathered.stations],
        "dropped": dropped_rows(gathered.dropped),
    }


def medium_record(given: Assumptions) -> dict[str, float]:
    shape = {"rigidity_pa": given.rigidity_pa, "length_to_width": given.length_to_width}
    return given.rock._asdict() | shape


def station_record(station: TeleseismicStation) -> dict[str, Any]:
    path = station.path
    return {
        "station": station.name,
        "distance_deg": path.distance_deg,
        "azimuth_deg": path.azimuth_deg,
        "takeoff_deg": path.takeoffs_deg[0],
        **{f"{PHASES[n].lower()}_delay_s": path.delays_s[n] for n in (1, 2)},
        "p_residual_s": station.p_residual_s,
        "peak_m": abs(station.window.displacement_m).max(),
    }


def dropped_rows(dropped: dict[str, str]) -> list[dict[str, str]]:
    return [{"station": name, "reason": reason} for name, reason in dropped.items()]


def _inputs(file: TeleseismicFile, beside: Path) -> Inputs:
    if file.records is None and (file.published is None or file.event is None):
        raise InputError(
            "names no folder of records", remedy='Add records = "FOLDER", or pass --records'
        )
    folder = file.records or beside
    if file.published is None and not folder.is_dir():
        raise InputError(
            f"{folder} is not a folder", place="records", remedy="Correct it, or pass --records"
        )
    event_files = [folder / file.event_file] if file.event_file else []
    event = file.event or read_event(event_files[0])
    if file.tectonic_class:
        event = event.model_copy(update={"tectonic_class": file.tectonic_class})
    given = assumptions(file, event.depth_km)
    if (values := file.published) is None:
        gathered = _gather(file, folder, event, given.rock)
        return Inputs(file, event, given, gathered, event_files + gathered.files)
    velocity_km_s = values.length_km / (ARMS[values.rupture_mode] * values.duration_s)
    if velocity_km_s > given.rock.vp_km_s:
        raise InputError(
            f"this rupture would run at {velocity_km_s:.3g} km/s, faster than P",
            place="published",
            remedy="Check length_km, duration_s and rupture_mode",
        )
    return Inputs(file, event, given, None, event_files)


def assumptions(file: TeleseismicFile, depth_km: float) -> Assumptions:
    medium = file.medium
    stated = medium.model_dump(include=set(ElasticMedium._fields), exclude_none=True)
    complete = len(stated) == len(ElasticMedium._fields)
    rock = ElasticMedium(**stated) if complete else iasp91_rock(depth_km)._replace(**stated)
    if rock.vp_km_s < 2**0.5 * rock.vs_km_s:
        raise InputError(
            f"no rock has Vp {rock.vp_km_s:.2f} and Vs {rock.vs_km_s:.2f} km/s",
            place="medium",
            remedy="Give both, with Vp at least 1.42 times Vs",
        )
    rigidity = medium.rigidity_pa or rigidity_pa(rock.vs_km_s, rock.density_kg_m3)
    return Assumptions(rock, rigidity, medium.length_to_width)


def _gather(file: TeleseismicFile, folder: Path, event: Event, rock: ElasticMedium) -> Gathered:
    fit = file.fit
    if event.depth_km < LEAST_DEPTH_KM:
        raise InputError(
            f"at {event.depth_km:g} km, pP and sP arrive with P",
            place="event.depth_km",
            remedy="Give the depth of the rupture's centre",
        )
    if file.windows:
        gathered = gather_windows(folder, file.windows, fit, event, rock)
    elif event.time is None:
        raise InputError(
            "is needed to find P in raw records",
            place="event.time",
            remedy="Add it, or add [windows] if the records are cut windows",
        )
    else:
        gathered = gather_raw(folder, fit, event, event.time, rock)
    gathered.stations.sort(key=lambda station: (station.path.azimuth_deg, station.name))
    _require_stations(gathered, folder, raw=file.windows is None)
    known = {station.name for station in gathered.stations} | gathered.dropped.keys()
    for key, names in (("exclude", fit.exclude), ("p_picks", fit.p_picks)):
        for name in names:
            if name not in known:
                cause = f"there is no station {name!r}"
                raise InputError(cause, place=f"fit.{key}", remedy=suggestion(name, known))
    latest_s = max(station.path.delays_s[-1] for station in gathered.stations)
    if latest_s + LEAST_TAIL_S > fit.after_s:
        raise InputError(
            f"the window ends at {fit.after_s:g} s, but sP arrives up to {latest_s:.0f} s after P",
            place="fit.after_s",
            remedy=f"Make it {latest_s:.0f} s plus the longest duration",
        )
    return gathered


def _require_stations(gathered: Gathered, folder: Path, raw: bool) -> None:
    if len(gathered.stations) >= _FEWEST_STATIONS:
        return
    commonest = [reason for reason, _ in Counter(gathered.dropped.values()).most_common(3)]
    names = {reason: name for name, reason in reversed(gathered.dropped.items())}
    why = "".join(f"; {names[reason]}: {reason}" for reason in commonest)
    hint = "Give vertical records with their responses, or add [windows] for cut windows"
    raise InputError(
        f"holds {len(gathered.stations)} usable stations, and {_FEWEST_STATIONS} are needed{why}",
        file=folder,
        remedy=hint if raw and not why else "Mend these, or add stations at 30 to 90 degrees",
    )
