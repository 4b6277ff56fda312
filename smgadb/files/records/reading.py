"""Reading files, folders and archives of records, whatever their formats."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from smgadb.errors import InputError, warn
from smgadb.files.encodings import reading_as
from smgadb.files.records.conversion import (
    check_samples,
    described,
    forget_placeholders,
    sensor_of,
    to_record,
)
from smgadb.files.records.formats import (
    afad,
    columns,
    cosmos,
    cwa,
    esm,
    geonet,
    jma,
    knet,
    nied_csv,
    peer,
    seismic,
    smc,
    unam,
    volumes,
)
from smgadb.files.records.instrument import Response
from smgadb.files.records.joining import joined
from smgadb.files.records.orientation import reconcile
from smgadb.files.records.raw import COUNTS, RawTrace
from smgadb.files.records.record import Record
from smgadb.files.records.responses import Responses
from smgadb.files.records.sources import RecordFile, files_under, sources_in
from smgadb.files.records.supplied import SIDECAR, Facts, Supplied
from smgadb.files.records.unsupported import (
    NotARecord,
    UnsupportedFormat,
    foreign_format,
    resembles_record,
    unsupported,
)
from smgadb.progress import Progress, silent

Skip = Callable[[InputError], None]

FORMAT_NAMES = (
    "K-NET, KiK-net, JMA, miniSEED, SAC, ESM, PEER, COSMOS, CSMIP, SMC, GeoNet, CWA, AFAD, UNAM, "
    "RENADIC, USC, BHRC, plain columns and the others that ObsPy reads"
)
# GeoNet's title is also that of a Caltech volume, so it is tried before them.
_TEXT_FORMATS = (nied_csv, jma, esm, peer, cosmos, geonet, volumes, smc, cwa, afad, unam)
_FORMATS = (
    (knet.recognises, knet.read),
    (seismic.is_miniseed, seismic.read_miniseed),
    (seismic.is_sac, seismic.read_sac),
    *((module.recognises, module.read) for module in _TEXT_FORMATS),
)


def read_records(
    paths: Iterable[Path],
    *,
    responses: Iterable[Path] = (),
    supplied: Facts | None = None,
    counts: bool = False,
    skip: Skip | None = None,
    progress: Progress = silent,
) -> list[Record]:
    """The records in files, folders and archives. What is no record is passed over.

    Responses are sought among `paths` and `responses`, then near each record. A record that cannot
    be used raises an InputError, or is handed to `skip` as one if that is given. One that is
    said to be in counts and has no response is such a record, unless `counts` is true: then it is
    read, and marked `in_counts`.
    """
    return list(
        iter_records(
            paths,
            responses=responses,
            supplied=supplied,
            counts=counts,
            skip=skip,
            progress=progress,
        )
    )


def iter_records(
    paths: Iterable[Path],
    *,
    responses: Iterable[Path] = (),
    supplied: Facts | None = None,
    counts: bool = False,
    skip: Skip | None = None,
    progress: Progress = silent,
) -> Iterator[Record]:
    """As `read_records`, one at a time, so that thousands need not fit in memory."""
    return Reading(paths, responses, supplied, counts, skip).records(progress)


def read_channels(
    paths: Iterable[Path], *, responses: Iterable[Path] = (), skip: Skip | None = None
) -> Iterator[tuple[RawTrace, Response]]:
    """Each channel as it was recorded, with the response that is still to be removed."""
    return Reading(paths, responses, skip=skip).channels(silent)


def warn_of_each(caveats: dict[str, list[str]]) -> None:
    """One warning for each caveat, which names the first of the files that have it."""
    for caveat, sources in caveats.items():
        first, *others = dict.fromkeys(sources)
        warn(f"{first}{f' and {len(others)} more' if others else ''}: {caveat}.")


class Reading:
    """One pass over some paths. Afterwards, `passed_over` names the files that gave nothing."""

    def __init__(
        self,
        paths: Iterable[Path],
        responses: Iterable[Path] = (),
        supplied: Facts | None = None,
        counts: bool = False,
        skip: Skip | None = None,
    ) -> None:
        self._paths, responses = [Path(p) for p in paths], [Path(p) for p in responses]
        self._named, self._counts, self._skip = set(self._paths), counts, skip
        self._responses = Responses(responses)
        self._supplied = Supplied(supplied or {}, self._paths + responses)
        # Each source by its name, without its content.
        self._origins: dict[str, RecordFile] = {}
        self._doubts: dict[str, list[str]] = defaultdict(list)
        self.passed_over: list[str] = []

    def records(self, progress: Progress) -> Iterator[Record]:
        for trace, response in self.channels(progress):
            with self._skipping():
                yield to_record(trace, response)

    def channels(self, progress: Progress) -> Iterator[tuple[RawTrace, Response]]:
        files = {file.resolve(): file for path in self._paths for file in files_under(path)}
        waiting: list[RawTrace] = []  # for a response, or a further piece, that may come later
        for done, file in enumerate(files.values(), 1):
            with self._skipping():
                for source in sources_in(file):
                    with self._skipping():
                        traces = self._traces(source)
                        waiting += filter(_must_wait, traces)
                        yield from self._settled([t for t in traces if not _must_wait(t)])
            progress("Reading records", done, len(files))
        smc.share_stations(waiting)
        yield from self._settled(joined(waiting))
        warn_of_each(self._doubts)
        self._supplied.warn_of_unused(files.values())

    @contextmanager
    def _skipping(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            if self._skip is None:
                raise
            self._skip(error)

    def _traces(self, source: RecordFile) -> list[RawTrace]:
        facts, _ = self._supplied.facts(source)
        is_named = source.meant = source.path in self._named and not source.members
        try:
            with reading_as(facts.get("encoding")):
                traces = self._read(source, facts)
                if not all(f"{t.station}{t.location}{t.channel}".isascii() for t in traces):
                    source.lenient = False  # a name must not be garbled in silence
                    traces = self._read(source, facts)
        except NotARecord as error:
            if is_named and len(self._named) == 1:
                raise
            if is_named or isinstance(error, UnsupportedFormat):
                self._doubts[f"{error.cause}, and is passed over"].append(source.name)
            self.passed_over.append(source.name)
            return []
        for trace in traces:
            trace.source, trace.files = source.name, (source.path,)
            trace.station = trace.station or facts.get("station") or Path(source.file_name).stem
            check_samples(trace)
            forget_placeholders(trace)
        self._origins[source.name] = RecordFile(source.path, source.members)
        return traces

    def _read(self, source: RecordFile, facts: Facts) -> list[RawTrace]:
        """Nothing for a response or a sidecar; NotARecord for any other file that has no trace."""
        for recognises, read in _FORMATS:
            if recognises(source):
                return read(source)
        if self._responses.offer(source):
            has_data = seismic.seed_header_bytes(source) is not None
            return seismic.read_miniseed(source) if has_data else []
        if source.file_name == SIDECAR:
            return []
        if format_name := foreign_format(source):
            raise unsupported(source, format_name)
        source.meant |= "unit" in facts
        if seismic.may_be_other(source) and (traces := seismic.read_other(source)):
            return traces
        if columns.recognises(source):
            return columns.read(source, facts)
        if resembles_record(source):
            raise unsupported(source)
        if not source.head:
            raise UnsupportedFormat("is empty", file=source.name, remedy="Get it again")
        raise NotARecord(
            "holds no records", file=source.name, remedy=f"These are read: {FORMAT_NAMES}"
        )

    def _settled(self, traces: Iterable[RawTrace]) -> Iterator[tuple[RawTrace, Response]]:
        """The traces of ground motion, with all that is known of them."""
        known = []
        for trace in traces:
            with self._skipping():
                channel = self._responses.find(trace) if _needs_channel(trace) else None
                if channel is None or channel.moves:
                    known.append((described(trace, channel), channel))
        reconcile(trace for trace, _ in known)
        for trace, channel in known:
            with self._skipping():
                origin = self._origins[trace.source]
                facts, sidecars = self._supplied.facts(origin, trace.station, trace.code)
                trace = self._supplied.completed(trace, facts)
                trace.files += sidecars
                response = sensor_of(trace, channel, facts.get("unit"), self._counts)
                for doubt in trace.doubts:
                    self._doubts[doubt].append(trace.source)
                yield trace, response


def _needs_channel(trace: RawTrace) -> bool:
    """Whether a response file may say something that the trace lacks."""
    return trace.unit in (None, COUNTS) or bool(trace.network and trace.latitude is None)


def _must_wait(trace: RawTrace) -> bool:
    return _needs_channel(trace) or trace.format == smc.FORMAT
