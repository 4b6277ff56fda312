"""Putting a finished simulation in the library, with all that it takes to repeat it."""

import hashlib
import json
import re
import statistics
import tomllib
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from smgadb.files.atomic import replacing
from smgadb.files.declarative.lines import Key
from smgadb.files.declarative.simulate import SimulateFile
from smgadb.files.held import hold
from smgadb.files.serialize import to_json
from smgadb.physics.units import moment_magnitude
from smgadb.storage.content import KEPT
from smgadb.storage.library.read import find_current
from smgadb.storage.library.write import ScenarioRows, store_version
from smgadb.storage.workspace import Connection, Workspace
from smgadb.workflows.runs import Run
from smgadb.workflows.simulate import results
from smgadb.workflows.simulate.run import Simulation

# What the tables of the catalog cannot give back.
_KEPT_RESULTS = ("total.parquet", "patches.geojson")
_LONGEST_NAME = 60


def takeover_caveats(file: SimulateFile, db: Path | str | None) -> list[str]:
    """If a file's own id is one that was made for another file, whose scenario it will follow."""
    workspace, own_id = Workspace(db), file.id
    if own_id is None or not file.output.catalog or not workspace.database.exists():
        return []
    with workspace.reading() as connection:
        current = find_current(connection, own_id)
    if current is None or "id" in tomllib.loads(current["resolved_file"]):
        return []
    label = f"{current['scenario_id']}@{current['version']}"
    return [
        f"The id {own_id} was made for another file's scenario, “{current['title']}”. This run "
        f"becomes its next version, and the other is listed only as {label}. To keep them apart, "
        "give this file another id, and remove this run's version."
    ]


def copied_inputs(run: Run) -> dict[Key, Path]:
    """The files that a run names, copied at its start, since the user may edit them meanwhile."""
    return {key: hold(path.name, path.read_bytes()) for key, path in run.named_files.items()}


def staged(
    simulation: Simulation,
    run: Run,
    result: Mapping[str, Any],
    inputs: Mapping[Key, Path],
    folder: Path,
    workspace: Workspace,
    scratch: Path,
) -> Callable[[Connection], tuple[str, int]]:
    """Copy the files to keep into `scratch`, and return what stores the scenario.

    That returns its id and version. All that is slow is done here, before the catalog is held.
    """
    plan = simulation.plan
    files = [
        *(_staged(key, path.name, path.read_bytes(), scratch) for key, path in inputs.items()),
        *(_staged(None, name, (folder / name).read_bytes(), scratch) for name in _KEPT_RESULTS),
        _staged(None, "result.json", to_json(result).encode(), scratch),
    ]
    scenario = _scenario_row(simulation)
    rows = ScenarioRows(
        scenario,
        [results.source_row(member) | {"inputs": member.inputs} for member in plan.members],
        (results.site_row(simulation, index) for index in range(len(plan.sites))),
        folder / "measures.parquet",
        files,
    )
    own_id = plan.scenario.file.id
    name = own_id or _readable_id(simulation, scenario)

    def store(connection: Connection) -> tuple[str, int]:
        stored = store_version(connection, run.id, name, own_id is not None, rows)
        KEPT.move_in(workspace, scratch)
        return stored

    return store


def _staged(key: Key | None, name: str, content: bytes, scratch: Path) -> dict[str, Any]:
    """Write one file, and return its row of `scenario_files`."""
    digest = hashlib.sha256(content).hexdigest()
    with replacing(scratch / digest) as copy:
        copy.write_bytes(content)
    return {"key": key and json.dumps(key), "name": name, "sha256": digest}


def _scenario_row(simulation: Simulation) -> dict[str, Any]:
    plan = simulation.plan
    scenario, settings = plan.scenario, plan.settings
    models = [member.stochastic.model for member in plan.members]
    latitudes, longitudes, depths_km = zip(*(model.hypocentre for model in models), strict=True)
    moment_nm = scenario.event.best_moment_nm or statistics.median(m.moment_nm for m in models)
    return {
        "title": scenario.title,
        "model_id": scenario.model_id,
        "tectonic_class": scenario.event.tectonic_class,
        "synthetic": scenario.synthetic,
        "typical_realisation": simulation.typical.number,
        "low_hz": settings.sampling.band_hz[0],
        "high_hz": settings.sampling.band_hz[1],
        "periods_s": list(settings.measuring.periods_s),
        "frequencies_hz": list(settings.measuring.frequencies_hz),
        "scenario_mw": round(moment_magnitude(moment_nm), 6),
        "scenario_latitude": statistics.median(latitudes),
        # One of the values, since a mean would go wrong across the 180th meridian.
        "scenario_longitude": statistics.median_low(longitudes),
        "scenario_depth_km": statistics.median(depths_km),
        "n_sites": len(plan.sites),
        "n_realisations": len(plan.members),
        "record_files": sorted(map(str, plan.recordings.files)),
    }


def _readable_id(simulation: Simulation, row: Mapping[str, Any]) -> str:
    """From the title, the model or the earthquake's name, else from its class and magnitude."""
    scenario = simulation.plan.scenario
    names = (scenario.file.title, scenario.model_id, scenario.event.name)
    slugs = (re.sub(r"[^\w.]+|_", " ", name.lower()) for name in names if name)
    usable = ("-".join(slug.split())[:_LONGEST_NAME].strip("-.") for slug in slugs)
    described = f"{row['tectonic_class'] or 'scenario'}-mw{row['scenario_mw']:.1f}"
    return next(filter(None, usable), described)
