"""What every run keeps, so that it can be traced and repeated."""

import hashlib
import json
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import tomli_w

from smgadb.errors import InputError
from smgadb.files.atomic import sha256_of
from smgadb.files.declarative.base import FRAME_SUFFIX, Declared, load, top_keys
from smgadb.files.declarative.common import RunFile
from smgadb.files.declarative.lines import Key, folded_key
from smgadb.files.encodings import reading_as
from smgadb.files.held import held_name
from smgadb.files.output import OutputFolder
from smgadb.files.serialize import plain, to_json
from smgadb.storage.runs import log_run
from smgadb.storage.workspace import Connection
from smgadb.version import __version__

RUN_FILES = ("result.json", "report.html", "resolved.toml")
RunFileT = TypeVar("RunFileT", bound=RunFile)


@dataclass(frozen=True)
class Run:
    """The identity of a run. The id changes with the file, any input or the program's version."""

    id: str
    kind: str
    seed: int
    resolved_file: str
    input_hashes: dict[str, str]
    named_files: dict[Key, Path]

    @classmethod
    def of(cls, kind: str, file: RunFile, inputs: Iterable[Path], also: object = None) -> "Run":
        """`inputs` are the files that were read besides those that `file` names, such as records.

        `also` is whatever else the result depends on, such as a model from the catalog. Where the
        inputs lie plays no part in the id.
        """
        named = dict(_named_files(file.model_dump(by_alias=True, exclude={"records"})))
        digests = {path: sha256_of(path) for path in sorted({*inputs, *named.values()})}
        resolved, anywhere = (
            file.model_dump(mode="json", by_alias=True, exclude_none=True, exclude=left_out)
            for left_out in (None, {"records"})
        )
        for key, path in named.items():
            set_key(resolved, key, held_name(path) or str(path))
            set_key(anywhere, key, [path.name, digests[path]])
        identity = json.dumps([anywhere, sorted(digests.values()), plain(also), __version__])
        run_id = f"{kind}-{hashlib.sha256(identity.encode()).hexdigest()[:12]}"
        hashes = {held_name(path) or str(path): digest for path, digest in digests.items()}
        return cls(run_id, kind, file.seed, tomli_w.dumps(resolved), hashes, named)

    def content(self, summary: str, data: Mapping[str, Any]) -> dict[str, Any]:
        """What result.json holds."""
        provenance = {
            "id": self.id,
            "program_version": __version__,
            "seed": self.seed,
            "input_hashes": self.input_hashes,
        }
        return plain({"kind": self.kind, "summary": summary, **data, "run": provenance})

    def write(self, folder: OutputFolder, summary: str, data: Mapping[str, Any]) -> dict[str, Any]:
        """Write resolved.toml and, last, result.json, which is returned. Clear away leftovers."""
        content = self.content(summary, data)
        for path in self.named_files.values():
            if name := held_name(path):
                with folder.writing(name) as copy:
                    copy.write_bytes(path.read_bytes())
        folder.write_text("resolved.toml", self.resolved_file)
        folder.write_text("result.json", to_json(content))
        folder.remove_stale(self.input_hashes)
        return content

    def store(self, connection: Connection, folder: OutputFolder) -> None:
        log_run(
            connection,
            self.id,
            self.kind,
            self.seed,
            self.resolved_file,
            self.input_hashes,
            folder.path,
        )


def _named_files(value: Any, key: Key = ()) -> Iterator[tuple[Key, Path]]:
    if isinstance(value, Path) and value.is_file():
        yield key, value
    elif isinstance(value, dict | list | tuple):
        for part, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _named_files(item, (*key, part))


def set_key(table: Any, key: Key, value: Any) -> None:
    """Replace a value in the nested tables and lists of a file."""
    for part in key[:-1]:
        table = table[part]
    table[key[-1]] = value


def kind_of(file: Declared) -> str | None:
    """The `kind` that a file states, which is the name of the command that runs it."""
    stated = top_keys(file).get("kind")
    return None if stated is None else folded_key(str(stated))


def load_run_file(
    file: Declared, model: type[RunFileT], records: Path | str | None = None
) -> RunFileT:
    """Read a runnable file or a dict of its keys, with `records` in place of its own folder."""
    stated, expected = kind_of(file), model.model_fields["kind"].default
    with _placing_errors(file):
        if stated not in (None, expected):
            raise InputError(
                f"its kind is {stated!r}, not {expected!r}",
                remedy=f'Run the command of that name, or write kind = "{expected}"',
            )
        loaded = load(file, model)
    if records is None:
        return loaded
    return loaded.model_copy(update={"records": Path(records).resolve()})


@contextmanager
def file_context(file: Declared) -> Iterator[None]:
    """Work on a file: its tables are read in its `encoding`, and its mistakes get its name."""
    with _placing_errors(file):
        encoding = top_keys(file).get("encoding")
        with reading_as(encoding if isinstance(encoding, str) else None):
            yield


@contextmanager
def _placing_errors(file: Declared) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        if error.file is None and not isinstance(file, Mapping):
            error.file = file
        elif (name := Path(str(error.file)).name).endswith(FRAME_SUFFIX):
            error.file = f"the DataFrame given as {name.removesuffix(FRAME_SUFFIX)}"
            error.place = error.place and re.sub(r"^line (\d+)", _row_of_frame, error.place)
        raise


def _row_of_frame(line: re.Match[str]) -> str:
    """A frame's rows count from 0, and stand below the line of its headings."""
    return f"row {int(line[1]) - 2}" if int(line[1]) > 1 else "headings"
