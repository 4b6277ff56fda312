"""The one family of errors, and the one warning, that smgadb raises on purpose."""

import difflib
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

_CAVEATS: ContextVar[list[str] | None] = ContextVar("caveats", default=None)


class SmgadbError(Exception):
    """Something the user can put right: the file, the place in it, the cause and the remedy.

    >>> print(SmgadbError("120 is above 90", file="a.toml", place="dip_deg", remedy="Use 0-90"))
    a.toml: dip_deg: 120 is above 90. Use 0-90.
    """

    def __init__(
        self,
        cause: str,
        *,
        file: Path | str | None = None,
        place: str | None = None,
        remedy: str | None = None,
    ) -> None:
        super().__init__(cause)
        self.cause, self.file, self.place, self.remedy = cause, file, place, remedy

    def __str__(self) -> str:
        where = "".join(f"{part}: " for part in (self.file, self.place) if part)
        sentences = (part for part in (self.cause, self.remedy) if part)
        return where + " ".join(s if s.endswith((".", "?")) else f"{s}." for s in sentences)


class InputError(SmgadbError):
    """A file, an argument or a source model that cannot be used as given."""


class WorkspaceError(SmgadbError):
    """A workspace or an output folder that cannot be read or written."""


class SmgadbWarning(UserWarning):
    """A result that stands, with a caveat."""


def warn(message: str) -> None:
    """Issue a caveat; the command line prints it on stderr."""
    if (collected := _CAVEATS.get()) is None:
        warnings.warn(message, SmgadbWarning, stacklevel=3)
    elif message not in collected:
        collected.append(message)


@contextmanager
def collecting_caveats() -> Iterator[list[str]]:
    """Gather this thread's caveats in a list. `warnings.catch_warnings` would mix threads."""
    collected: list[str] = []
    token = _CAVEATS.set(collected)
    try:
        yield collected
    finally:
        _CAVEATS.reset(token)


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """A count with its noun.

    >>> counted(1, "site"), counted(2000, "site"), counted(2, "patch", "patches")
    ('1 site', '2,000 sites', '2 patches')
    """
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def shortlist(names: Sequence[str], most: int = 10) -> str:
    """The first few of some names, for a message.

    >>> shortlist(["A", "B"]), shortlist(["A", "B", "C", "D"], 2)
    ('A, B', 'A, B and 2 more')
    """
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def suggestion(word: str, known: Iterable[str], most_listed: int = 20) -> str:
    """A remedy for a word that is not among the known ones.

    >>> suggestion("dept_km", ["depth_km", "latitude"])
    "Did you mean 'depth_km'?"
    """
    choices = sorted(known)
    close = difflib.get_close_matches(word, choices, n=1)
    close = close or [choice for choice in choices if choice.startswith(word)]
    if close:
        return f"Did you mean {close[0]!r}?"
    return f"Choose from: {shortlist(choices, most_listed)}"
