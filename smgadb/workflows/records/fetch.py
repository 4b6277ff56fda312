"""Downloading the records of some events, with their responses, into a folder that runs can use."""

import re
import warnings
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

from obspy.geodetics import kilometers2degrees
from pydantic import Field

from smgadb.answers.records import FetchedInstrument, FetchStatus
from smgadb.errors import InputError, shortlist, warn
from smgadb.files.declarative.base import Section, parse_toml, validate
from smgadb.files.declarative.common import Event
from smgadb.files.events.reading import read_event, read_events
from smgadb.files.output import OutputFolder
from smgadb.files.records import inventory
from smgadb.files.records.channel import Channel
from smgadb.files.records.formats import seismic
from smgadb.files.records.sources import RecordFile
from smgadb.files.tables.frames import TableSource, name_of
from smgadb.files.text import read_bytes, read_text
from smgadb.physics.geometry import wrapped_deg
from smgadb.progress import Progress
from smgadb.workflows.records.service import FdsnService, Refused, Unavailable

_MOST_EVENTS = 20
# After so many failures in a row, each further request is made once and not three times.
_MOST_FAILURES_IN_A_ROW = 3
# Services cut the ends at whole samples or whole data records.
_SLACK_S = 1.0
_CODES = r"^[A-Za-z0-9*?,-]+$"

Instrument = tuple[str, str, str, str]
"""Network, station, location, and the two letters that its channels share."""


class Request(Section):
    """Which channels are wanted, and for how long around each origin time."""

    radius_km: float = Field(gt=0, le=20_020)
    network: str = Field(pattern=_CODES)
    station: str = Field(pattern=_CODES)
    location: str = Field(pattern=_CODES)
    channel: str = Field(pattern=_CODES)
    before_s: float = Field(ge=0, le=3600)
    after_s: float = Field(gt=0, le=86_400)
    timeout_s: float = Field(gt=0, le=3600)


@dataclass
class _Window:
    event: Event
    start: datetime
    end: datetime

    @property
    def seconds(self) -> float:
        return (self.end - self.start).total_seconds()


@dataclass
class _Cover:
    """The seconds of a window that a channel has, and those that it lacks between its pieces."""

    seconds: float = 0.0
    holes_s: float = 0.0


def events_in(source: TableSource, chosen: str | None) -> list[Event]:
    """Those of an event file, or the event and the small events of a runnable file."""
    path = name_of(source)
    if path.suffix.lower() != ".toml":
        events = read_events(source) if chosen is None else [read_event(source, chosen)]
    else:
        table = {key.lower(): value for key, value in parse_toml(read_text(path), path).items()}
        entries = [table.get("event"), *table.get("small_events", [])]
        # A scenario's own event may lie in the future, and have no time.
        timed = [e for e in entries if isinstance(e, dict) and "time" in map(str.lower, e)]
        events = [validate(entry, Event, path) for entry in timed]
        events = [event for event in events if chosen in (None, event.id, event.name)]
    if not events or any(event.time is None for event in events):
        cause = f"gives no origin time for {chosen or 'an event'}"
        raise InputError(cause, file=path, remedy="Give each event its `time`")
    if len(events) > _MOST_EVENTS:
        cause = f"holds {len(events)} events, above the limit of {_MOST_EVENTS} for one download"
        raise InputError(cause, file=path, remedy="Choose one with --event")
    return events


def fetch(
    events: Sequence[Event], service_name: str, request: Request, out: Path, progress: Progress
) -> list[FetchedInstrument]:
    """A row an instrument and window. One instrument's trouble never costs another its turn."""
    service = FdsnService(service_name, request.timeout_s)
    folder = OutputFolder(out, "records fetch")
    jobs = [
        (window, instrument, channels)
        for window in _windows(events, request)
        for instrument, channels in _instruments(service, service_name, window, request).items()
    ]
    rows: list[FetchedInstrument] = []
    errors: list[Refused] = []
    failures = 0
    for done, (window, instrument, channels) in enumerate(jobs, 1):
        name = f"{window.start:%Y%m%dT%H%M%S}-{window.seconds:.0f}s/{'.'.join(instrument)}"
        service.retries = failures < _MOST_FAILURES_IN_A_ROW
        try:
            status, note = _download(service, window, instrument, channels, folder, name)
            failures = 0
        except (Refused, InputError) as error:
            status, note = "failed", str(error).rstrip(".")
            errors.append(error if isinstance(error, Refused) else Refused(note))
            failures += isinstance(error, Unavailable)
        file = out / f"{name}.mseed"
        rows.append(
            {
                "station": instrument[1],
                "code": ".".join(instrument),
                "start": window.start,
                "status": status,
                "file": str(file) if file.exists() else None,
                "note": note,
            }
        )
        progress("Downloading", done, len(jobs))
    _report(rows, errors, service_name)
    return rows


def _windows(events: Sequence[Event], request: Request) -> list[_Window]:
    """Events whose windows overlap share one file, around the first of them."""
    before, after = timedelta(seconds=request.before_s), timedelta(seconds=request.after_s)
    each = [_Window(e, e.time - before, e.time + after) for e in events if e.time is not None]
    windows: list[_Window] = []
    for window in sorted(each, key=lambda window: window.start):
        if windows and window.start <= windows[-1].end:
            windows[-1].end = window.end
        else:
            windows.append(window)
    return windows


def _instruments(
    service: FdsnService, service_name: str, window: _Window, request: Request
) -> dict[Instrument, list[str]]:
    query = {
        "level": "channel",
        "latitude": f"{window.event.latitude:.5f}",
        "longitude": f"{wrapped_deg(window.event.longitude):.5f}",
        "maxradius": f"{min(kilometers2degrees(request.radius_km), 180):.5f}",
        **request.model_dump(include={"network", "station", "location", "channel"}),
    }
    try:
        replies = service.stations(window.start, window.end, query)
    except Refused as error:
        cause = f"gave no list of stations: {error}"
        raise InputError(cause, file=service_name, remedy=error.remedy) from None
    found: dict[Instrument, set[str]] = defaultdict(set)
    for entry in (entry for reply in replies for entry in _channels(reply)):
        codes = (entry.network, entry.station, entry.location.strip("- "), entry.channel[:2])
        if entry.channel and re.fullmatch(
            r"[\w-]+", "".join((*codes, entry.channel))
        ):  # they will name files
            found[codes].add(entry.channel)
    if not found:
        warn(
            f"No station has such channels within {request.radius_km:g} km at {window.start:%F %T}."
        )
    return {instrument: sorted(found[instrument]) for instrument in sorted(found)}


def _channels(reply: bytes) -> list[Channel]:
    source = RecordFile(Path("the service's reply"), unpacked=reply)
    if reply and not inventory.format_of(source):
        raise InputError("is not StationXML", file=source.name, remedy="Check --service")
    return inventory.read(source) if reply else []


def _download(
    service: FdsnService,
    window: _Window,
    instrument: Instrument,
    channels: list[str],
    folder: OutputFolder,
    name: str,
) -> tuple[FetchStatus, str | None]:
    waveforms, responses = folder.path / f"{name}.mseed", folder.path / f"{name}.xml"
    folder.reserve(f"{name}.mseed", f"{name}.xml")
    is_there = waveforms.exists() and responses.exists()
    held = _covered(read_bytes(waveforms), instrument, window) if is_there else {}
    if not _shortfall(held, channels, window):
        return "complete", "already there"
    network, station, location, _ = instrument
    query = {
        "network": network,
        "station": station,
        "location": location or "--",
        "channel": ",".join(channels),
    }
    samples = service.waveforms(window.start, window.end, query)
    got = _covered(samples, instrument, window)
    if sum(cover.seconds for cover in got.values()) > sum(c.seconds for c in held.values()):
        replies = service.stations(window.start, window.end, query | {"level": "response"})
        usable = {each.channel for reply in replies for each in _channels(reply) if each.response}
        if lacking := sorted(got.keys() - usable):
            raise Refused(f"there is no usable response for {', '.join(lacking)}")
        files = {f"{n}.xml" if n else "xml": reply for n, reply in enumerate(filter(None, replies))}
        # The response first, so that a kill never leaves counts without it.
        for suffix, content in (files | {"mseed": samples}).items():
            with folder.writing(f"{name}.{suffix}") as scratch:
                scratch.write_bytes(content)
        held = got
    if not held:
        return "no data", None
    shortfall = _shortfall(held, channels, window)
    return "partial" if shortfall else "complete", shortfall or None


def _covered(miniseed: bytes, instrument: Instrument, window: _Window) -> dict[str, _Cover]:
    """Of each channel that is there. An error after status 200 just cuts a reply."""
    source = RecordFile(Path("the service's reply"), unpacked=miniseed)
    if miniseed and not seismic.is_miniseed(source):
        raise Refused("the reply is not miniSEED")
    with warnings.catch_warnings(action="ignore"):
        traces = seismic.read_miniseed(source) if miniseed else []
    covers: dict[str, _Cover] = defaultdict(_Cover)
    reached_s: dict[str, float] = {}
    for trace in sorted(traces, key=lambda trace: trace.start_s):
        before_s = reached_s.get(trace.channel)
        begin_s = max(trace.start_s, before_s or window.start.timestamp())
        end_s = min(trace.end_s, window.end.timestamp())
        is_asked = (trace.network, trace.station, trace.location, trace.channel[:2]) == instrument
        if is_asked and end_s > begin_s:
            covers[trace.channel].seconds += end_s - begin_s
            if before_s and begin_s - before_s > trace.interval_s / 2:
                covers[trace.channel].holes_s += begin_s - before_s
            reached_s[trace.channel] = end_s
    return dict(covers)


def _shortfall(covers: dict[str, _Cover], channels: list[str], window: _Window) -> str:
    notes = []
    for channel in channels:
        cover = covers.get(channel, _Cover())
        if cover.seconds + cover.holes_s < window.seconds - _SLACK_S or not cover.seconds:
            notes.append(f"{channel} has {cover.seconds:.0f} of {window.seconds:.0f} s")
        elif cover.holes_s:
            notes.append(f"{channel} has gaps of {cover.holes_s:.3g} s")
    return ", ".join(notes)


def _report(rows: list[FetchedInstrument], errors: list[Refused], service_name: str) -> None:
    if not any(row["file"] for row in rows):
        if errors:
            cause, remedy = f"gave no records: {errors[0]}", errors[0].remedy
        else:
            cause, remedy = (
                "gave no records",
                "Widen --radius-km or --channel, or try another service",
            )
        raise InputError(cause, file=service_name, remedy=remedy)
    short = [f"{row['code']} ({row['status']})" for row in rows if row["status"] != "complete"]
    if short:
        warn(
            f"{len(short)} of {len(rows)} instruments are not complete: "
            f"{shortlist(short)}. The same command asks again for these alone."
        )
