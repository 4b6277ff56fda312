"""The links from a simulation's report to the files beside it."""

from typing import NamedTuple

from smgadb.workflows.simulate import exports
from smgadb.workflows.simulate.gmm import GMM_FILE, second_opinion
from smgadb.workflows.simulate.observed import OBSERVED_FILE
from smgadb.workflows.simulate.run import Simulation

_MOST_SITES = 30


class FileGroup(NamedTuple):
    """`links` gives the path of each file by its label."""

    description: str
    links: dict[str, str]


def file_links(simulation: Simulation, has_contours: bool) -> list[FileGroup]:
    plan, typical = simulation.plan, simulation.typical
    has_srf = all(patch.rake_deg is not None for patch in typical.stochastic.model.patches)
    groups = {
        "The answer, and the scenario with its defaults filled in": [
            "result.json",
            "resolved.toml",
        ],
        "Percentiles with the whole uncertainty": ["total.csv", "total.parquet"],
        "Percentiles over the realisations": ["summary.csv", "summary.parquet"],
        "Every measure of every realisation": ["measures.csv", "measures.parquet"],
        "The values that each realisation drew": ["realisations.csv"],
        "For a GIS": [
            "sites.geojson",
            "patches.geojson",
            *(["contours.geojson"] if has_contours else []),
        ],
        "The source" if has_srf else "The source (SRF needs fault.rake_deg)": [
            "source.fsp",
            *(["source.srf"] if has_srf else []),
        ],
    }
    if second_opinion(simulation):
        groups["The ground-motion models at each site"] = [GMM_FILE]
    if simulation.observed_measures:
        groups["Each station's observed and predicted spectra"] = [OBSERVED_FILE]
    found = [FileGroup(text, {name: name for name in names}) for text, names in groups.items()]
    if not (prefixes := exports.waveform_prefixes(plan)):
        return found
    folder = f"{prefixes[simulation.statistics.typical if len(prefixes) > 1 else 0]}waveforms/"
    found.append(
        FileGroup("The sites that have waveforms", {"stations.csv": f"{folder}stations.csv"})
    )
    for label in exports.site_labels(plan)[:_MOST_SITES]:
        endings = exports.waveform_endings(plan, simulation.motions[label.name].components)
        links = {ending[1:]: f"{folder}{label.stem}{ending}" for ending in endings}
        found.append(FileGroup(f"Acceleration at {label.name}", links))
    return found
