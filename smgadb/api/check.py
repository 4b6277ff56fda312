"""`smgadb.check`."""

from pathlib import Path
from typing import cast

from smgadb.answers.check import CheckAnswer
from smgadb.errors import warn
from smgadb.files.declarative.base import Declared
from smgadb.files.serialize import plain
from smgadb.workflows.kinds import KINDS, recognise
from smgadb.workflows.runs import file_context


def check(
    file: Declared, *, records: Path | str | None = None, db: Path | str | None = None
) -> CheckAnswer:
    """Validate a declarative file and its data, and say what its run would do.

    For an estimate that is every trace with its usable band or the reason it is dropped, the small
    events in rank, the spectral ratio, and the cases and ranges to be searched.

    Parameters
    ----------
    file : path or dict
        A file of any kind, or a dict of its keys.
    records : path, optional
        The folder of records, in place of the file's.
    db : path, optional
        The workspace, for a file that names a model of the catalog.

    Returns
    -------
    dict
        The file's `kind`, and what was found; the other keys depend on the kind. A file that
        cannot run raises `InputError`.

    Examples
    --------
    >>> import smgadb, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     smgadb.check(smgadb.init("study", out=folder))["kind"]
    'study'

    References
    ----------
    docs/file-keys.md lists the keys of each kind of file.
    """
    with file_context(file):
        kind = recognise(file)
        found = plain({"kind": kind} | KINDS[kind].check(file, records, db))
    for caveat in found.get("warnings", []):
        warn(caveat)
    return cast(CheckAnswer, found)
