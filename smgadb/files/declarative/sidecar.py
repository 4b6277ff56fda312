"""records.toml: what the record files in a folder do not say about themselves."""

from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field

from smgadb.files.declarative.base import Section
from smgadb.files.declarative.common import Latitude, Longitude, Time
from smgadb.files.encodings import Encoding
from smgadb.files.records.raw import COUNTS, unit_named
from smgadb.files.records.record import Sensor


def _unit(name: str) -> str:
    if name.lower() == COUNTS:
        return COUNTS
    if unit_named(name) is None:
        raise ValueError(f"{name!r} is not a unit of motion. Use m/s2, gal, g, m/s, cm/s or counts")
    return name


def _split_names(names: Any) -> Any:
    return names.replace(",", " ").split() if isinstance(names, str) else names


class RecordFacts(Section):
    """Each is used only where the file does not give it."""

    unit: Annotated[str, AfterValidator(_unit)] | None = Field(
        None, description="Unit of the samples: `m/s2`, `gal`, `g`, `m/s`, `cm/s`, `counts`..."
    )
    station: str | None = Field(None, description="Station code; else the file's name.")
    latitude: Latitude | None = Field(None, description="Station, degrees north.")
    longitude: Longitude | None = Field(None, description="Station, degrees east.")
    elevation_m: float | None = Field(None, description="Height of the station.")
    components: Annotated[list[str], BeforeValidator(_split_names)] | None = Field(
        None, description="Names of the columns of samples, such as `NS`, `EW` and `UD`."
    )
    azimuth_deg: float | None = Field(
        None, ge=-360, le=360, description="Of a horizontal channel, clockwise from north."
    )
    sensor: Sensor | None = Field(None, description="`surface` or `borehole`.")
    start: Time | None = Field(None, description="Time of the first sample, with its zone.")
    interval_s: float | None = Field(
        None, gt=0, le=10, description="Sampling interval of columns with no time column."
    )
    encoding: Encoding | None = Field(
        None, description="Of text that is not in Unicode, such as `cp932`, `gbk` or `cp1254`."
    )


class Entry(RecordFacts):
    """Facts about the records that match."""

    match: str = Field(
        "*", description="Pattern of a file's name or path, a station, or `NET.STA.LOC.CHA`."
    )


class Sidecar(Section):
    """The whole file."""

    records: list[Entry] = Field(description="The entries; a later one overrides an earlier.")
