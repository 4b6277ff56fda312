"""The files that a simulation hands over."""

from collections.abc import Iterator, Sequence
from datetime import datetime

from smgadb.files import geojson
from smgadb.files.output import OutputFolder
from smgadb.files.serialize import to_csv
from smgadb.files.simulate import structural, waveforms
from smgadb.files.simulate.rupture import to_fsp, to_srf
from smgadb.physics.geometry import Position
from smgadb.physics.simulate.motion import COMPONENTS, Motion
from smgadb.progress import Progress
from smgadb.workflows.runs import Run
from smgadb.workflows.simulate import maps, results
from smgadb.workflows.simulate.ensemble import Simulator
from smgadb.workflows.simulate.gmm import GMM_FILE, write_gmms
from smgadb.workflows.simulate.observed import OBSERVED_FILE, write_observed
from smgadb.workflows.simulate.plan import SimulationPlan
from smgadb.workflows.simulate.run import Simulation
from smgadb.workflows.simulate.source.realisations import Realisation
from smgadb.workflows.simulate.view import ScenarioView

_TABLES = [
    f"{name}.{end}" for name in ("measures", "summary", "total") for end in ("csv", "parquet")
]
_STATION_FILES = ("stations.csv", "stations.xml")
_SOURCE_FILES = ("patches.geojson", "source.fsp", "source.srf")


def planned_files(plan: SimulationPlan) -> Iterator[str]:
    """The names that must be free before the long part starts."""
    yield from (*_TABLES, "realisations.csv", "sites.geojson", "contours.geojson", *_SOURCE_FILES)
    yield from (GMM_FILE, OBSERVED_FILE)
    for prefix in waveform_prefixes(plan):
        yield from (f"{prefix}waveforms/{name}" for name in _STATION_FILES)
        for label in site_labels(plan):
            yield from (f"{prefix}waveforms/{label.stem}{end}" for end in waveform_endings(plan))


def waveform_endings(plan: SimulationPlan, components: Sequence[str] = COMPONENTS) -> list[str]:
    """What follows a site's name in the names of its waveform files."""
    endings: list[str] = []
    for name in dict.fromkeys(plan.scenario.file.output.formats):
        if name in ("mseed", "csv"):
            endings.append(f".{name}")
        else:
            endings += (f".{each}.{structural.ENDINGS.get(name, name)}" for each in components)
    return endings


def write_files(simulation: Simulation, run: Run, folder: OutputFolder, progress: Progress) -> None:
    plan, typical = simulation.plan, simulation.typical
    rows = [results.source_row(member) | member.inputs for member in plan.members]
    columns = list(dict.fromkeys(key for row in rows for key in row))
    folder.write_text("realisations.csv", to_csv(columns, ([*map(r.get, columns)] for r in rows)))
    with folder.writing("sites.geojson") as path:
        geojson.write_features(
            path,
            (
                (geojson.point(site.position), results.site_row(simulation, index))
                for index, site in enumerate(plan.sites)
            ),
        )
    write_gmms(simulation, folder)
    write_observed(simulation, folder)
    _write_source(simulation, typical, run, folder, "")
    everyone = plan.scenario.file.output.waveforms == "all"
    prefixes, labels = waveform_prefixes(plan), site_labels(plan)
    origin = plan.scenario.event.time or waveforms.NO_TIME
    for index, prefix in enumerate(prefixes):
        member = plan.members[index] if everyone else typical
        if everyone:
            _write_source(simulation, member, run, folder, prefix)
        _write_stations(plan, labels, folder, f"{prefix}waveforms/")
        simulator, hypocentre = Simulator(plan.settings, member), member.stochastic.model.hypocentre
        for number, (site, label) in enumerate(zip(plan.featured, labels, strict=True), 1):
            motion = simulation.motions[site.name] if member is typical else simulator.motion(site)
            stem = f"{prefix}waveforms/{label.stem}"
            _write_motion(plan, folder, stem, label, motion, origin, hypocentre)
            progress("Waveforms", index * len(labels) + number, len(prefixes) * len(labels))


def write_contours(view: ScenarioView, folder: OutputFolder) -> None:
    if view.map.nodes is not None and view.map.has_area:
        with folder.writing("contours.geojson") as path:
            lines = maps.trace_contours(view.layers, view.map.places, view.map.nodes)
            geojson.write_features(path, lines)


def waveform_prefixes(plan: SimulationPlan) -> list[str]:
    """The folder of each realisation whose waveforms are written."""
    output = plan.scenario.file.output
    if output.waveforms == "all":
        return [f"realisations/{member.number:04d}/" for member in plan.members]
    return [""] if output.waveforms == "typical" else []


def site_labels(plan: SimulationPlan) -> list[waveforms.Label]:
    return waveforms.labels((site.name, site.position) for site in plan.featured)


def _write_source(
    simulation: Simulation, member: Realisation, run: Run, folder: OutputFolder, prefix: str
) -> None:
    scenario, rupture = simulation.plan.scenario, results.used_rupture(simulation, member)
    model = rupture.model
    shapes = [geojson.outline(model.outline(p), vertical=p.dip_deg == 90) for p in model.patches]
    hypocentre = {"patch": "hypocentre", "depth_km": model.hypocentre.depth_km}
    with folder.writing(f"{prefix}patches.geojson") as path:
        features = [*zip(shapes, results.patch_rows(rupture), strict=True)]
        geojson.write_features(
            path, [*reversed(features), (geojson.point(model.hypocentre), hypocentre)]
        )
    name, tag = scenario.event.name or scenario.title, f"{run.id}-{member.number}"
    folder.write_text(
        f"{prefix}source.fsp", to_fsp(model, rupture.rock, name, tag, scenario.event.time)
    )
    if all(patch.rake_deg is not None for patch in model.patches):
        version = scenario.file.output.srf_version
        folder.write_text(f"{prefix}source.srf", to_srf(model, rupture.rock, version))


def _write_stations(
    plan: SimulationPlan, labels: list[waveforms.Label], folder: OutputFolder, prefix: str
) -> None:
    columns = (
        "site",
        "latitude",
        "longitude",
        "file",
        "seed_station",
        "seed_location",
        "interval_s",
    )
    interval_s = plan.settings.sampling.interval_s
    rows = ((n.name, *n.position[:2], n.stem, n.station, n.location, interval_s) for n in labels)
    folder.write_text(f"{prefix}stations.csv", to_csv(columns, rows))
    if "mseed" in plan.scenario.file.output.formats:
        with folder.writing(f"{prefix}stations.xml") as path:
            waveforms.write_inventory(path, labels, interval_s)


def _write_motion(
    plan: SimulationPlan,
    folder: OutputFolder,
    stem: str,
    label: waveforms.Label,
    motion: Motion,
    origin: datetime,
    hypocentre: Position,
) -> None:
    formats = plan.scenario.file.output.formats
    if "mseed" in formats:
        with folder.writing(f"{stem}.mseed") as path:
            waveforms.write_miniseed(path, label, motion, origin)
    for component in motion.components if "sac" in formats else ():
        with folder.writing(f"{stem}.{component}.sac") as path:
            waveforms.write_sac(path, label, motion, component, origin, hypocentre)
    if "csv" in formats:
        folder.write_text(f"{stem}.csv", waveforms.to_columns(label, motion, origin))
    title = plan.scenario.title
    for ending, text in structural.component_files(motion, formats, title, label.name, origin):
        folder.write_text(stem + ending, text)
