"""Planning a stored scenario again, from the library alone and from its records."""

import json
import tomllib
from dataclasses import replace
from pathlib import Path
from typing import Any

from smgadb.errors import InputError, counted, shortlist, warn
from smgadb.files.atomic import sha256_of
from smgadb.files.held import hold
from smgadb.version import __version__
from smgadb.workflows.library.stored import StoredScenario
from smgadb.workflows.runs import Run, set_key
from smgadb.workflows.simulate.plan import SimulationPlan, plan_simulation

_MOST_NAMED = 20


def plan_again(stored: StoredScenario, records: Path | str | None = None) -> SimulationPlan:
    """The run's plan, from which any of its motions can be simulated.

    `records` is where the scenario's folder of records is now, if it was moved.
    """
    keys = _file_again(stored)
    expected = _checked_records(stored, keys, records)
    plan = plan_simulation(keys, None, stored.workspace.path)
    if {sha256_of(path) for path in plan.recordings.files} - expected:
        # Stations have joined the folder since.
        names = {site["site"] for site in stored.sites()} & plan.recordings.stations.keys()
        plan = plan_simulation(keys | {"stations": sorted(names)}, None, stored.workspace.path)
    return plan


def run_again(stored: StoredScenario, plan: SimulationPlan) -> Run:
    """On the release that stored it, it is the same run."""
    is_same = stored.row["program_version"] == __version__
    return replace(plan.run(), id=stored.run_id) if is_same else plan.run()


def _file_again(stored: StoredScenario) -> dict[str, Any]:
    """The resolved file, with the library's copy in place of each file that it names."""
    keys = {"written_by": stored.row["program_version"]} | tomllib.loads(stored.resolved_file)
    for file in stored.files:
        if file["key"]:
            copy = hold(file["name"], stored.kept_file(file).read_bytes())
            set_key(keys, json.loads(file["key"]), copy)
    if not stored.files:  # release 0.1 kept no copies
        tables = stored.input_hashes.keys() - set(stored.row["record_files"])
        remedy = "Release 0.1 kept no copy of a scenario's tables. Put them back"
        _check({Path(name): stored.input_hashes[name] for name in tables}, stored, "table", remedy)
    return keys


def _checked_records(
    stored: StoredScenario, keys: dict[str, Any], records: Path | str | None
) -> set[str]:
    """Point `keys` at the records, and return their hashes, unless any is gone or changed."""
    hashes = stored.input_hashes
    digests = {Path(name): hashes[name] for name in stored.row["record_files"]}
    if "records" in keys and records is not None:
        old, new = Path(keys["records"]), Path(records).resolve()
        keys["records"] = new
        digests = {
            new / path.relative_to(old) if path.is_relative_to(old) else path: digest
            for path, digest in digests.items()
        }
    elif records is not None:
        warn(f"{stored.label} uses no records, so the folder {records} is not read.")
    remedy = "Put them back, or give the folder that now holds them with --records"
    _check(digests, stored, "record file", remedy)
    return set(digests.values())


def _check(digests: dict[Path, str], stored: StoredScenario, noun: str, remedy: str) -> None:
    faults = [
        f"{path} ({'changed' if path.is_file() else 'gone'})"
        for path, digest in sorted(digests.items())
        if not path.is_file() or sha256_of(path) != digest
    ]
    if faults:
        raise InputError(
            f"{stored.label} cannot be repeated without {counted(len(faults), noun)}: "
            f"{shortlist(faults, _MOST_NAMED)}",
            remedy=remedy,
        )
