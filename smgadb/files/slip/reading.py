"""Reading a slip model in whichever format it is: FSP, USGS `.param` or SRF."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from smgadb.errors import InputError, warn
from smgadb.files.slip import fsp, srf, usgs_param
from smgadb.files.slip.model import SlipModel
from smgadb.files.text import read_text


class _SlipFormat(NamedTuple):
    recognise: Callable[[str], bool]
    parse: Callable[[str, Path], SlipModel]
    opening: str


_FORMATS = {
    ".fsp": _SlipFormat(
        fsp.is_fsp, fsp.parse_fsp, "an FSP file: it does not open with FINITE-SOURCE RUPTURE MODEL"
    ),
    ".param": _SlipFormat(
        usgs_param.is_param,
        usgs_param.parse_param,
        "a USGS .param file: it does not open with #Total number of fault_segments",
    ),
    ".srf": _SlipFormat(
        srf.is_srf,
        srf.parse_srf,
        "an SRF file: it does not open with a version and PLANE or POINTS",
    ),
}
SLIP_SUFFIXES = frozenset(_FORMATS)


def is_slip_model(text: str) -> bool:
    return any(kind.recognise(text) for kind in _FORMATS.values())


def read_slip_model(path: Path | str, *, quiet: bool = False) -> SlipModel:
    """The format is told by the content. What had to be mended or assumed is a warning."""
    path = Path(path)
    text = read_text(path, lenient=True)
    found = next((kind for kind in _FORMATS.values() if kind.recognise(text)), None)
    if found is None:
        named = _FORMATS.get(path.suffix.lower())
        raise InputError(
            f"is not {named.opening if named else 'a slip model'}",
            file=path,
            remedy="Download the model as FSP, USGS .param or SRF",
        )
    model = found.parse(text, path)
    for mend in () if quiet else model.mends:
        warn(f"{path}: {mend}")
    return model
