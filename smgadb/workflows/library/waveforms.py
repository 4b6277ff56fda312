"""A simulation's waveforms as an ObsPy stream: read from its folder, or simulated again."""

import csv
from collections.abc import Collection
from pathlib import Path

from obspy import Stream, read

from smgadb.errors import InputError, suggestion, warn
from smgadb.files.serialize import from_sheet
from smgadb.files.simulate import waveforms
from smgadb.workflows.library.numbers import check_motions
from smgadb.workflows.library.stored import StoredScenario
from smgadb.workflows.simulate.ensemble import Simulator
from smgadb.workflows.simulate.plan import SimulationPlan


def written_files(folder: Path) -> dict[str, Path]:
    """The miniSEED files in a folder of waveforms, by site."""
    if not (folder / "stations.csv").is_file():
        return {}
    with (folder / "stations.csv").open(encoding="utf-8", newline="") as stream:
        rows = list(csv.DictReader(stream))
    files = {from_sheet(row["site"]): folder / f"{row['file']}.mseed" for row in rows}
    return files if all(path.is_file() for path in files.values()) else {}


def read_stream(files: dict[str, Path], sites: Collection[str]) -> Stream:
    """Those of `sites`; with none, all."""
    stream = Stream()
    for site in sites or files:
        with files[site].open("rb") as content:  # ObsPy would take a name for a pattern
            stream += _named(read(content, "MSEED"), site)
    return stream


def simulate_stream(
    plan: SimulationPlan, stored: StoredScenario | None, sites: Collection[str], realisation: int
) -> Stream:
    """With no `sites`, those that the run writes waveforms for. `stored` checks the numbers."""
    if realisation not in range(1, len(plan.members) + 1):
        cause = f"{realisation!r} is not a realisation of this run"
        raise InputError(cause, remedy=f"Give a whole number from 1 to {len(plan.members)}")
    known = {site.name: site for site in (*plan.featured, *plan.sites)}
    for name in (name for name in sites if name not in known):
        raise InputError(f"the run has no site {name!r}", remedy=suggestion(name, known))
    featured = [site.name for site in plan.featured]
    names = dict.fromkeys([*featured, *sites])
    labels = {n.name: n for n in waveforms.labels((name, known[name].position) for name in names)}
    simulator = Simulator(plan.settings, plan.members[int(realisation) - 1])
    origin, stream = plan.scenario.event.time or waveforms.NO_TIME, Stream()
    measures = {}
    for name in sites or featured:
        motion = simulator.motion(known[name])
        if stored:
            measures[name, int(realisation)] = plan.settings.measuring.of(motion)
        stream += _named(waveforms.to_stream(labels[name], motion, origin), name)
    for caveat in check_motions(stored, measures) if stored else ():
        warn(caveat)
    return stream


def _named(stream: Stream, site: str) -> Stream:
    """A SEED code cannot hold a site's whole name."""
    for trace in stream:
        trace.stats.site = site
    return stream
