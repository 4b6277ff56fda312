"""What a slip model's file cannot say: its earthquake, class, paper and known faults."""

from functools import cache
from typing import Literal

from pydantic import Field

from smgadb.files.declarative.base import Section, load
from smgadb.files.declarative.common import Latitude, Longitude, TectonicClass
from smgadb.files.declarative.study import Citation
from smgadb.files.declarative.study_parts import Day, Setting
from smgadb.resources import shipped

# Editions of one model differ by this much in their sizes and their mean slip.
EDITIONS_DIFFER = 0.15


class EventLabel(Section):
    id: str = Field(description="The earthquake's id in the catalog.")
    name: str = Field(description="Its name.")
    tectonic_class: TectonicClass | None = Field(None, alias="class", description="If one fits.")
    setting: Setting | None = Field(None, description="Where no class fits.")
    class_doubtful: bool = Field(False, description="The evidence for its class is mixed.")
    tags: list[str] = Field(description="The files that model it, the most trusted first.")


class FileLabel(Section):
    note: str | None = Field(None, description="What a reader should know of the file.")
    model: str | None = Field(None, description="A name, where authors and year are not enough.")
    former_model: str | None = Field(None, description="The name that an earlier release gave it.")
    provider: Literal["GeoNet"] | None = Field(None, description="Where the file does not say.")
    caveat: Literal["doubtful", "partial"] | None = Field(None, description="Why it enters no law.")
    reference: str | None = Field(None, description="Restored.")
    date: Day | None = Field(None, description="Restored.")
    moment_nm: float | None = Field(None, description="Restored.")
    rake_deg: float | None = Field(None, description="Restored, for every subfault.")
    latitude: Latitude | None = Field(None, description="The epicentre's, restored.")
    longitude: Longitude | None = Field(None, description="The epicentre's, restored.")
    tag_by_segments: dict[int, str] = Field({}, description="For files that share one tag.")


class SlipLabels(Section):
    events: list[EventLabel] = Field(description="Earthquakes with slip models.")
    files: dict[str, FileLabel] = Field(description="By the file's tag.")
    copies: dict[str, list[str]] = Field(description="By a model's tag, its other files' tags.")

    def event_of(self, tag: str) -> EventLabel | None:
        return next((event for event in self.events if tag in event.tags), None)

    def originals_of(self, tag: str) -> list[str]:
        return [original for original, copies in self.copies.items() if tag in copies]


class SlipPaper(Citation):
    read_in: str = Field(description="Where the citation was read.")


class SlipPapers(Section):
    papers: list[SlipPaper] = Field(description="The papers behind the slip models.")

    def paper_of(self, reference: str | None) -> SlipPaper | None:
        return next((paper for paper in self.papers if paper.reference == reference), None)


@cache
def slip_labels() -> SlipLabels:
    return load(shipped("catalog") / "slip-model-labels.toml", SlipLabels)


@cache
def slip_papers() -> SlipPapers:
    return load(shipped("catalog") / "slip-model-papers.toml", SlipPapers)
