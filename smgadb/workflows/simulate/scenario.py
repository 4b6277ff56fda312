"""A simulation's file, resolved once: its source, its preset, and all that was looked up."""

from dataclasses import dataclass
from pathlib import Path

from smgadb.files.declarative.base import Declared
from smgadb.files.declarative.common import Event, TectonicClass, size_caveats
from smgadb.files.declarative.simulate import SimulateFile
from smgadb.files.declarative.simulate_models import SlipTable, StoredLaws
from smgadb.files.declarative.simulate_source import RecipeChoices, ScenarioEvent, SmallEvent
from smgadb.physics.rays import VelocityModel
from smgadb.physics.recipe import USUAL_ROCK
from smgadb.physics.simulate.motion import Sampling
from smgadb.physics.source_spectrum import Rock
from smgadb.version import __version__
from smgadb.workflows.runs import file_context, load_run_file
from smgadb.workflows.simulate.earlier import read_as_written, writing_release
from smgadb.workflows.simulate.presets import ChosenPreset, choose_preset
from smgadb.workflows.simulate.source import earthquake, lookups
from smgadb.workflows.simulate.source.deck import with_deck
from smgadb.workflows.simulate.source.draws import Assumed
from smgadb.workflows.simulate.source.kinds import Source, choose_source
from smgadb.workflows.simulate.source.slip_table import slip_table

_RECORDED_BAND_HZ, _STOCHASTIC_BAND_HZ = (0.2, 10.0), (0.05, 25.0)


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """`file` is as it was read. `assumed` is what holds for every realisation.

    `slip` and `laws` are what it took from other files and from the catalog. `copied_files` are
    those whose content the stored file holds.
    """

    file: SimulateFile
    source: Source
    preset: ChosenPreset
    medium: VelocityModel
    sampling: Sampling
    slip: SlipTable | None
    laws: StoredLaws | None
    copied_files: tuple[Path, ...]
    assumed: dict[str, Assumed]
    caveats: tuple[str, ...]

    @property
    def event(self) -> Event:
        return self.source.quake.event

    @property
    def tectonic_class(self) -> TectonicClass:
        return self.source.quake.tectonic_class

    @property
    def small_events(self) -> dict[str, SmallEvent]:
        return self.source.quake.small_events

    @property
    def rock(self) -> Rock:
        return self.source.quake.rock

    @property
    def model_id(self) -> str | None:
        stored = self.source.quake.model
        return stored.model.id if stored else None

    @property
    def synthetic(self) -> bool:
        stored = self.source.quake.model
        return self.file.synthetic or bool(stored and stored.synthetic)

    @property
    def title(self) -> str:
        return self.file.title or f"Ground motion of {self.event.name or 'a scenario earthquake'}"

    def build_stored_file(self) -> SimulateFile:
        """What resolved.toml holds: it needs no catalog, shipped preset or `copied_files`."""
        copies = {
            "written_by": __version__,
            "slip_file": None,
            "slip": self.slip,
            "preset": self.preset.stated,
            "stored_model": self.source.quake.model,
            "stored_laws": self.laws,
            "stored_preset": self.preset.shipped,
        }
        return self.file.model_copy(update=copies)


def load_scenario(
    declared: Declared, records: Path | str | None, db: Path | str | None
) -> Scenario:
    """Read a file, or a dict of its keys, and resolve it."""
    file, caveats = load_run_file(declared, SimulateFile, records), list[str]()
    named = (file.preset, file.egfm_deck, file.slip_file)
    with file_context(declared):
        file = read_as_written(file, caveats)
        if file.egfm_deck is not None:
            file = with_deck(file, file.egfm_deck, caveats)
        return _resolve(file, tuple(path for path in named if isinstance(path, Path)), db, caveats)


def _resolve(
    file: SimulateFile, copied_files: tuple[Path, ...], db: Path | str | None, caveats: list[str]
) -> Scenario:
    assumed: dict[str, Assumed] = {}
    slip = slip_table(file.slip_file, caveats) if file.slip_file else file.slip
    stored, stated = lookups.find_model(file, db), file.event or ScenarioEvent()
    event = earthquake.complete_event(stated, stored, slip, assumed)
    tectonic_class = earthquake.choose_class(event, stored, assumed)
    if slip and event.tectonic_class is None:
        caveats.append(
            f"A slip model has no tectonic class, so by its depth it is taken as {tectonic_class}. "
            "That chooses the preset: set event.class if it is wrong."
        )
    laws = lookups.find_laws(file, tectonic_class, db)
    caveats += laws.caveats if laws else []
    caveats += size_caveats(stated.central, is_mw=True)
    caveats += size_caveats(*file.small_events, *([slip.event] if slip else []))
    small_events = earthquake.choose_small_events(file, stored, caveats)
    medium = earthquake.complete_medium(file, stored, slip, tectonic_class, event.depth_km, assumed)
    preset = choose_preset(file, tectonic_class, writing_release(file))
    density_kg_m3 = medium.density_kg_m3 or USUAL_ROCK[tectonic_class][1]
    quake = earthquake.Earthquake(
        stated=stated,
        fault=file.fault,
        recipe=file.recipe or RecipeChoices(),
        event=event,
        model=stored,
        tectonic_class=tectonic_class,
        small_events=small_events,
        rock=Rock(medium.source_vs_km_s(event.depth_km), density_kg_m3),
        laws=lookups.laws_of(laws, tectonic_class),
        deepest_km=preset.deepest_km,
    )
    usual_band_hz = _STOCHASTIC_BAND_HZ
    if small_events:
        usual_band_hz = (stored and stored.band_hz) or _RECORDED_BAND_HZ
    return Scenario(
        file=file,
        source=choose_source(quake, slip, file.patches),
        preset=preset,
        medium=medium.velocity_model(event.depth_km),
        sampling=Sampling(1 / file.sampling_hz, file.band_hz or usual_band_hz, file.n_prime),
        slip=slip,
        laws=laws,
        copied_files=copied_files,
        assumed=assumed,
        caveats=tuple(caveats),
    )
