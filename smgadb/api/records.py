"""Waveforms: describing, reading, storing, listing and downloading them."""

from collections.abc import Iterable, Sequence
from datetime import UTC, date, datetime, time
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

import pandas as pd

from smgadb.errors import InputError
from smgadb.files.dates import parse_date, parse_time
from smgadb.files.encodings import reading_as
from smgadb.files.records.record import Record
from smgadb.files.records.supplied import Facts
from smgadb.progress import Progress, silent
from smgadb.storage import records as stored
from smgadb.storage.workspace import Workspace
from smgadb.workflows.records.info import describe, users_records

if TYPE_CHECKING:
    from obspy import Stream

Paths = Path | str | Iterable[Path | str]
Codes = str | Iterable[str]

_LISTED = (
    "record_id", "station", "component", "sensor", "start", "duration_s", "rate_hz", "peak_m_s2",
    "latitude", "longitude",
)  # fmt: skip


def records_info(
    paths: Paths,
    *,
    responses: Paths = (),
    skip_bad: bool = False,
    progress: Progress = silent,
    **facts: Unpack[Facts],
) -> pd.DataFrame:
    """Describe each trace in some files.

    Parameters
    ----------
    paths : path or list of paths
        Files, folders and archives of any known format. A name may hold `*` and `?`.
    responses : path or list of paths
        Further places to search for StationXML and pole-zero files.
    skip_bad : bool
        Warn of a record that cannot be used and go on, where otherwise it is an error.
    progress : callable
        Called with a label, the count done and the total.
    **facts
        What the files lack: `unit`, `station`, `latitude`, `longitude`, `elevation_m`,
        `components`, `azimuth_deg`, `sensor`, `start` and `interval_s`. `encoding` names that of
        text which is not in Unicode. A fact that a file contradicts is named in a warning.

    Returns
    -------
    pandas.DataFrame
        A row a trace, with its `station`, `component`, `start` in UTC, `peak_m_s2` after removing
        the mean, and the unrounded `jma_intensity` where a sensor has three components.

    Examples
    --------
    >>> import pathlib, tempfile, smgadb
    >>> file = pathlib.Path(tempfile.mkdtemp(), "a.csv")
    >>> _ = file.write_text("time_s,NS (gal)\\n0,5\\n0.01,-5\\n0.02,0\\n")
    >>> facts = {"latitude": 38.3, "longitude": 141.5, "start": "2005-08-16T02:46:30Z"}
    >>> smgadb.records_info(file, **facts)[["component", "rate_hz", "peak_m_s2"]]
      component  rate_hz  peak_m_s2
    0        NS    100.0       0.05

    References
    ----------
    docs/records.md, in the manual.
    """
    records = users_records(
        _expand_patterns(paths), _expand_patterns(responses), facts, skip_bad, progress
    )
    return pd.DataFrame(describe(records))


def read_records(
    paths: Paths = (),
    *,
    ids: str | Iterable[str] = (),
    responses: Paths = (),
    skip_bad: bool = False,
    db: Path | str | None = None,
    **facts: Unpack[Facts],
) -> "Stream":
    """Read records from files, or from the workspace, as acceleration in m/s2.

    Parameters
    ----------
    paths, responses, skip_bad, **facts
        As for `records_info`.
    ids : str or list of str
        Stored records, by the `record_id` that `list_records` gives.
    db : path, optional
        The workspace; else `SMGADB_HOME`, else the user's data folder.

    Returns
    -------
    obspy.Stream
        The samples keep their offset. Beside ObsPy's own entries, `stats.smgadb` holds the
        component, sensor, azimuth, place and gaps. A record with no clock time starts at
        1970-01-01, and has `stats.smgadb.dated` false.

    Examples
    --------
    >>> import pathlib, tempfile, smgadb
    >>> file = pathlib.Path(tempfile.mkdtemp(), "a.csv")
    >>> _ = file.write_text("time_s,NS (gal)\\n0,5\\n0.01,-5\\n0.02,0\\n")
    >>> facts = {"latitude": 38.3, "longitude": 141.5, "start": "2005-08-16T02:46:30Z"}
    >>> smgadb.read_records(file, **facts)[0].data.tolist()
    [0.05, -0.05, 0.0]

    References
    ----------
    docs/records.md, in the manual.
    """
    from obspy import Stream

    paths, ids = _expand_patterns(paths), [ids] if isinstance(ids, str) else list(ids)
    records = (
        list(users_records(paths, _expand_patterns(responses), facts, skip_bad, silent))
        if paths
        else []
    )
    records += stored.load(Workspace(db), ids) if ids else []
    return Stream([_trace(record) for record in records])


def add_records(
    paths: Paths,
    *,
    responses: Paths = (),
    skip_bad: bool = False,
    replace: bool = False,
    db: Path | str | None = None,
    progress: Progress = silent,
    **facts: Unpack[Facts],
) -> pd.DataFrame:
    """Store records in the workspace, all or none. Adding them again changes nothing.

    Parameters
    ----------
    paths, responses, skip_bad, progress, **facts
        As for `records_info`.
    replace : bool
        Drop other versions of the same channels, such as one added in the wrong unit.
    db : path, optional
        The workspace; else `SMGADB_HOME`, else the user's data folder.

    Returns
    -------
    pandas.DataFrame
        A row a record, with its `record_id` and its `status`: added, updated or unchanged.

    Examples
    --------
    >>> smgadb.add_records("20050816114600.knt.tar.gz")  # doctest: +SKIP

    References
    ----------
    docs/records.md, in the manual.
    """
    records = users_records(
        _expand_patterns(paths), _expand_patterns(responses), facts, skip_bad, progress
    )
    return _frame(stored.add(Workspace(db), records, replace), "status")


def list_records(
    *,
    station: str | Iterable[str] | None = None,
    since: datetime | date | str | None = None,
    until: datetime | date | str | None = None,
    db: Path | str | None = None,
) -> pd.DataFrame:
    """List the records in the workspace, by their start and then their station.

    Parameters
    ----------
    station : str or list of str, optional
        Station codes, in which `*` and `?` match anything. A record may match any of them.
    since, until : datetime, date or str, optional
        The earliest and the latest start. A bare date is that whole day in UTC.
    db : path, optional
        The workspace; else `SMGADB_HOME`, else the user's data folder.

    Returns
    -------
    pandas.DataFrame
        A row a record. Its `record_id` is what `read_records` takes as `ids`.

    Examples
    --------
    >>> import smgadb
    >>> len(smgadb.list_records(station=["MYG*", "IWT*"], until="1900-01-01"))
    0

    References
    ----------
    docs/records.md, in the manual.
    """
    limits = _limit(since, time.min, "since"), _limit(until, time.max, "until")
    patterns = station if station is None or isinstance(station, str) else list(station)
    return _frame(stored.select(Workspace(db), patterns, *limits))


def fetch_records(
    file: Path | str | pd.DataFrame,
    *,
    service: str,
    out: Path | str,
    event: str | None = None,
    radius_km: float = 100.0,
    network: Codes = "*",
    station: Codes = "*",
    location: Codes = "*",
    channel: Codes = "HN?,HG?,HL?,EN?",
    before_s: float = 30.0,
    after_s: float = 180.0,
    timeout_s: float = 120.0,
    encoding: str | None = None,
    progress: Progress = silent,
) -> pd.DataFrame:
    """Download the records of some earthquakes, with their responses, from an FDSN service.

    Parameters
    ----------
    file : path or pandas.DataFrame
        A runnable file, whose event and small events are all fetched, or a table of events.
    service : str
        A data centre's name in ObsPy, such as "SCEDC", or its address.
    out : path
        The folder to fill. What is already complete there is not asked for again.
    event : str, optional
        The id of the one event to fetch.
    radius_km : float
        The greatest distance from the epicentre.
    network, station, location, channel : str or list of str
        SEED codes, in which `*` and `?` match anything. The empty location is "" or "--". The
        default channels are those of accelerometers.
    before_s, after_s : float
        The window around each origin time.
    timeout_s : float
        The longest silence to wait through.
    encoding : str, optional
        That of `file`, if it is not in Unicode.
    progress : callable
        Called with a label, the count done and the total.

    Returns
    -------
    pandas.DataFrame
        A row an instrument and window, with its `status`: complete, partial, no data or failed.

    Examples
    --------
    >>> smgadb.fetch_records("events.csv", service="SCEDC", out="records")  # doctest: +SKIP

    References
    ----------
    docs/records.md, in the manual.
    """
    from smgadb.files.declarative.arguments import checked
    from smgadb.workflows.records.fetch import Request, events_in, fetch

    request = checked(
        Request,
        radius_km=radius_km,
        network=_joined(network),
        station=_joined(station),
        location=_joined(location),
        channel=_joined(channel),
        before_s=before_s,
        after_s=after_s,
        timeout_s=timeout_s,
    )
    with reading_as(encoding):
        events = events_in(file if isinstance(file, pd.DataFrame) else Path(file), event)
    return pd.DataFrame(fetch(events, service, request, Path(out), progress))


def _joined(codes: Codes) -> str:
    """As FDSN writes a list. It has `--` for the empty location code."""
    listed = codes.split(",") if isinstance(codes, str) else codes
    return ",".join(code.strip() or "--" for code in listed)


def _expand_patterns(paths: Paths) -> list[Path]:
    """A pattern that no shell has expanded, as on Windows or in Python, stands for its files."""
    listed = []
    for given in [paths] if isinstance(paths, str | Path) else paths:
        path = Path(given).expanduser()
        is_pattern = not path.exists() and any(mark in path.name for mark in "*?")
        listed += (
            sorted(path.parent.glob(path.name.replace("**", "*"))) if is_pattern else []
        ) or [path]
    return listed


def _limit(value: datetime | date | str | None, of_day: time, name: str) -> datetime | None:
    try:
        if isinstance(value, datetime) or (isinstance(value, str) and ":" in value):
            return parse_time(value)
        return None if value is None else datetime.combine(parse_date(value), of_day, UTC)
    except ValueError as error:
        raise InputError(str(error), place=name) from None


def _frame(rows: Sequence[dict[str, Any]], *more: str) -> pd.DataFrame:
    listed = [
        row
        | {
            "start": row["start_utc"] and row["start_utc"].replace(tzinfo=UTC),
            "duration_s": row["n_samples"] * row["interval_s"],
            "rate_hz": 1 / row["interval_s"],
        }
        for row in rows
    ]
    return pd.DataFrame(listed, columns=[*_LISTED, *more])


def _trace(record: Record) -> Any:
    from obspy import Trace, UTCDateTime

    codes = ("network", "station", "location", "channel")
    ours = (
        "component",
        "sensor",
        "azimuth_deg",
        "latitude",
        "longitude",
        "elevation_m",
        "depth_m",
        "gaps_s",
        "clipped",
        "source",
    )
    header = {
        **{key: getattr(record, key) for key in codes},
        "starttime": UTCDateTime(record.start or 0),
        "delta": record.interval_s,
        "smgadb": {"unit": "m/s2", "dated": record.start is not None}
        | {key: getattr(record, key) for key in ours},
    }
    return Trace(record.acceleration_m_s2, header)
