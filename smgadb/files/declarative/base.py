"""Reading a TOML file into validated sections, with errors that point at the line."""

import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, TypeVar, get_args

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    ValidationError,
    ValidationInfo,
    model_validator,
)

from smgadb.errors import InputError, suggestion
from smgadb.files.declarative.lines import folded_key, line_of
from smgadb.files.egfm import is_egfm_deck
from smgadb.files.held import hold
from smgadb.files.tables.frames import frame_to_csv, is_frame
from smgadb.files.text import read_text

Declared = Path | str | Mapping[str, Any]
"""A declarative file, or a dict of its keys, whose paths are relative to the working folder."""

_TEXT_OR_ODD_SPACE = re.compile(
    r'''"""(?s:.*?)"""|"(?:[^"\\\n]|\\.)*"|'[^'\n]*'|#.+|[\xa0\u2000-\u200b\u202f\u3000]'''
)
FRAME_SUFFIX = ".dataframe.csv"
_NO_FILES = "names a file, which is not allowed here. Give its values in place, or leave it out"
_UNCLOSED = "Check that every bracket and quotation mark is closed"
_HINTS = (
    (r"^Cannot (overwrite|declare)", "It is given twice: keep one, or use [[double brackets]]"),
    (r'"[^"]*\\', "Put a Windows path in 'single quotes', or write it with /"),
    ("[\u2018\u2019\u201c\u201d]", 'Use "straight quotes"'),
    (r"=\s*[-+]?\d+,\d", "Use a decimal point, and no thousands separator"),
    (r"=\s*[-+]?(\.\d|\d+\.(?!\d))", "Put a digit on both sides of the point, as in 0.5"),
    (r"=\s*\d+([-/.])\d+\1\d", 'Write a time as 2019-07-06T03:19:53Z, or put it in "quotes"'),
    (r"=\s*[-+\d.e]+\s*[A-Za-z]", "Give the number alone: its unit is in the key's name"),
    ("^Unclosed", _UNCLOSED),
    ("", 'Write `key = value`, with text in "quotes"'),
)


class BadKey(ValueError):
    """Carries the key out through pydantic, so that its line can be found."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key = key


class Section(BaseModel):
    """A table of a file. Keys and fixed words match in any case; unknown keys are refused."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        populate_by_name=True,
        str_strip_whitespace=True,
        defer_build=True,
    )

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, table: Any, info: ValidationInfo) -> Any:
        if not isinstance(table, Mapping):
            return table
        fields = {field.alias or name: field for name, field in cls.model_fields.items()}
        cleaned = {}
        for written, value in table.items():
            key = folded_key(str(written))
            field = fields.get(key) or cls.model_fields.get(key)
            if field is None:
                raise BadKey(written, f"unknown key. {suggestion(key, fields)}")
            if key in cleaned:
                raise ValueError(f"{key} is given twice, in different letter case. Keep one")
            if value is None and not _admits(field.annotation, type(None)):
                continue
            # An event's `records` is a pattern of file names, and so is text and not a path.
            if key == "records" and value is not None and _folder_of(info) is None:
                raise BadKey(written, _NO_FILES)
            if is_frame(value):
                value = _from_frame(value, key, field.annotation)
            value = as_in_a_file(value)
            # pydantic would take `true` for the number 1.
            if isinstance(value, bool) and not _admits(field.annotation, bool):
                raise BadKey(written, "cannot be true or false. Give its value, or leave it out")
            words = _fixed_words(field.annotation) if isinstance(value, str) else {}
            cleaned[key] = words.get(folded_key(value), value) if words else value
        return cleaned


def _admits(annotation: Any, kind: type) -> bool:
    fits = annotation is kind or annotation is Any or isinstance(annotation, kind)
    return fits or any(_admits(part, kind) for part in get_args(annotation))


def as_in_a_file(value: Any) -> Any:
    """Tuples, ranges, and numpy's and pandas' arrays and numbers, as TOML would give them."""
    if hasattr(value, "tolist") and not is_frame(value):
        value = value.tolist()
    if type(value) in (list, tuple, range):
        return [as_in_a_file(item) for item in value]
    return value


def _from_frame(frame: Any, key: str, annotation: Any) -> Path | list[dict[str, Any]]:
    """A DataFrame as a table's file where the key takes one, and else as a list of entries."""
    if _admits(annotation, Path):
        return hold(f"{key}{FRAME_SUFFIX}", frame_to_csv(frame).encode())
    return [row.dropna().to_dict() for _, row in frame.astype(object).iterrows()]


def _fixed_words(annotation: Any) -> dict[str, str]:
    if isinstance(annotation, str):
        return {annotation.lower(): annotation}
    return {key: word for part in get_args(annotation) for key, word in _fixed_words(part).items()}


def _folder_of(info: ValidationInfo) -> Path | None:
    """Where relative paths start; None where no file may be named."""
    return (info.context or {}).get("folder", Path())


def _beside_file(path: Path, info: ValidationInfo) -> Path:
    if (folder := _folder_of(info)) is None:
        raise ValueError(_NO_FILES)
    if re.search(r"[\x00-\x1f]", str(path)):
        raise ValueError("its backslashes were read as escapes. Use 'single quotes', or /")
    return (folder / Path(str(path).replace("\\", "/")).expanduser()).resolve()


RelativePath = Annotated[Path, AfterValidator(_beside_file)]
"""A path written relative to the file, and made absolute on reading."""

SectionT = TypeVar("SectionT", bound=Section)


def load(file: Declared, model: type[SectionT]) -> SectionT:
    """Read and validate a declarative file, or a dict of its keys."""
    if isinstance(file, Mapping):
        return _validated(file, model, Path())
    path = Path(file)
    table, text = _read(path)
    return validate(table, model, path, text)


def _read(path: Path) -> tuple[dict[str, Any], str]:
    """A file's tables, and their text. An input deck of egfm stands for a scenario naming it."""
    if path.suffix.lower() in (".fsp", ".param", ".srf"):
        remedy = f'Write a file with slip_file = "{path.name}" and `sites`, or use `smgadb import`'
        raise InputError("is a slip model, not a file to run", file=path, remedy=remedy)
    text = read_text(path)
    if path.suffix != ".toml" and is_egfm_deck(text):
        return {"kind": "simulate", "egfm_deck": path.name}, ""
    return parse_toml(text, path), text


def load_without_files(content: Mapping[str, Any] | str, model: type[SectionT]) -> SectionT:
    """Validate a dict or TOML text from someone else, refusing every key that names a file."""
    if isinstance(content, str):
        return _validated(parse_toml(content, None), model, None, content)
    return _validated(content, model, None)


def top_keys(file: Declared) -> dict[str, Any]:
    """What a file or a dict holds, unchecked, with its own keys in lower case."""
    table = file if isinstance(file, Mapping) else _read(Path(file))[0]
    return {folded_key(str(key)): value for key, value in table.items()}


def folder_of(file: Declared) -> Path:
    """The folder that the paths in a file or a dict are relative to."""
    return (Path() if isinstance(file, Mapping) else Path(file).parent).resolve()


def parse_toml(text: str, path: Path | None) -> dict[str, Any]:
    """The file's tables. Pasted no-break and full-width spaces count as spaces outside text."""
    text = _TEXT_OR_ODD_SPACE.sub(lambda found: " " if len(found[0]) == 1 else found[0], text)
    if not text.strip():
        raise InputError("is empty", file=path, remedy="`smgadb init` writes a file to start from")
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        found = re.fullmatch(r"(.*) \(at line (\d+), column \d+\)", str(error), re.S)
        if found is None:
            raise InputError(f"is not valid TOML: {error}", file=path, remedy=_UNCLOSED) from None
        line = text.split("\n")[int(found[2]) - 1].strip()
        raise InputError(
            f"{line[:60]!r} is not valid TOML: {found[1]}",
            file=path,
            place=f"line {found[2]}",
            remedy=next(hint for sign, hint in _HINTS if re.search(sign, f"{found[1]}\n{line}")),
        ) from None
    except ValueError:
        cause = "has a number with too many digits"
        raise InputError(cause, file=path, remedy="Correct it") from None
    except RecursionError:
        raise InputError("nests its lists too deeply", file=path, remedy=_UNCLOSED) from None


def validate(
    table: Mapping[str, Any], model: type[SectionT], path: Path, text: str = ""
) -> SectionT:
    """Validate a parsed file; `text` lets the error name the line."""
    return _validated(table, model, path.parent, text, path)


def _validated(
    table: Mapping[str, Any],
    model: type[SectionT],
    folder: Path | None,
    text: str = "",
    path: Path | None = None,
) -> SectionT:
    try:
        return model.model_validate(table, context={"folder": folder})
    except ValidationError as failure:
        error = failure.errors()[0]
        # Union members appear in the location under a tag in angle brackets.
        location = [part for part in error["loc"] if not str(part).startswith("<")]
        raised = error.get("ctx", {}).get("error")
        if isinstance(raised, BadKey):
            location.append(str(raised.key))
        if raised is not None:
            cause = str(raised)
        elif error["type"] == "missing":
            cause = "is missing. Add it"
        else:
            cause = f"{error['input']!r} does not fit. {error['msg'].replace('Input', 'It', 1)}"
        raise InputError(cause, file=path, place=_place(location, text)) from None


def _place(location: list[str | int], text: str) -> str:
    """`patches[2].nx (line 14)`: entries count from 1, as patches and subfaults do."""
    name = "".join(f"[{p + 1}]" if isinstance(p, int) else f".{p}" for p in location).lstrip(".")
    line = line_of(location, text)
    return name if line is None else f"{name} (line {line})"
