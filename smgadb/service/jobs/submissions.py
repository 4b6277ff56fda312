"""Checking what a request asks to have run, before it joins the queue."""

import inspect
import json
import math
from collections import Counter
from pathlib import Path
from typing import Any

from smgadb.api.suite import export_scenario
from smgadb.errors import InputError, collecting_caveats, counted, suggestion
from smgadb.files.declarative.arguments import checked
from smgadb.files.declarative.base import load_without_files, parse_toml, top_keys
from smgadb.files.declarative.simulate import SimulateFile
from smgadb.files.declarative.simulate_output import OutputChoices
from smgadb.files.declarative.suite import SuiteOptions, parsed_target
from smgadb.lists import as_list
from smgadb.service.limits import ServiceLimits
from smgadb.service.mistakes import RequestRefused
from smgadb.workflows.library.stored import StoredScenario, grid_node
from smgadb.workflows.simulate.plan import plan_simulation

_USUAL_REALISATIONS = 20
_USUAL_WAVEFORM_SITES = 200


def json_object(text: str) -> dict[str, Any]:
    try:
        content = json.loads(text, object_pairs_hook=_without_repeats)
        json.dumps(content, ensure_ascii=False).encode()  # half of a pair of escapes is no text
    except json.JSONDecodeError as error:
        place = f"body (line {error.lineno})"
        remedy = 'Check its commas and brackets, and put names and text in "quotes"'
        raise InputError(f"is not valid JSON: {error.msg}", place=place, remedy=remedy) from None
    except (ValueError, RecursionError):
        cause = "has too long a number, too deep a list or a broken escape"
        raise InputError(cause, place="body", remedy="Correct it") from None
    if not isinstance(content, dict):
        raise InputError("is not a JSON object", place="body", remedy='Write it as {"key": value}')
    return content


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    for key, count in Counter(key for key, _ in pairs).items():
        if count > 1:
            raise InputError("is given twice", place=ascii(key[:60])[1:-1], remedy="Keep one")
    return dict(pairs)


def scenario_keys(text: str, is_json: bool) -> dict[str, Any]:
    """The keys of a scenario that came as text, once it is known that they name no file."""
    _scenario_file(text, is_json)
    return _keys(text, is_json)


def _keys(text: str, is_json: bool) -> dict[str, Any]:
    return json_object(text) if is_json else parse_toml(text, None)


def _scenario_file(text: str, is_json: bool) -> SimulateFile:
    try:
        return load_without_files(json_object(text) if is_json else text, SimulateFile)
    except RecursionError:
        raise InputError("nests its lists too deeply", remedy="Check its brackets") from None


def checked_title(text: str, is_json: bool, db: Path, limits: ServiceLimits) -> str:
    """The title of a scenario whose keys, size, source and sites are in order."""
    file = _scenario_file(text, is_json)
    assert isinstance(file.sites, list)
    n_sites = len(file.sites) + (math.prod(file.grid.shape) if file.grid else 0)
    _check_size(n_sites, file.realisations or _USUAL_REALISATIONS, file.output, limits)
    keys = top_keys(_keys(text, is_json))
    if file.realisations:  # drawing a few finds an impossible source, and takes a moment
        keys["realisations"] = min(file.realisations, _USUAL_REALISATIONS)
    with collecting_caveats():
        plan = plan_simulation(keys, None, db)
    return file.title or file.id or plan.scenario.title


def check_rerun(stored: StoredScenario, limits: ServiceLimits) -> None:
    output = load_without_files(
        parse_toml(stored.resolved_file, None).get("output", {}), OutputChoices
    )
    _check_size(stored.summary["n_sites"], stored.summary["n_realisations"], output, limits)


def _check_size(
    n_sites: int, n_realisations: int, output: OutputChoices, limits: ServiceLimits
) -> None:
    n_written = len(output.waveform_sites) or min(n_sites, _USUAL_WAVEFORM_SITES)
    n_written *= {"none": 0, "typical": 1, "all": n_realisations}[output.waveforms]
    for place, count, noun, most in (
        ("sites", n_sites, "site", limits.job_sites),
        ("realisations", n_sites * n_realisations, "motion", limits.job_motions),
        ("output.waveforms", n_written, "waveform", limits.job_waveforms),
    ):
        if count > most:
            cause = f"the job has {counted(count, noun)}, above this server's limit of {most:,}"
            remedy = "Ask for fewer sites or realisations, or run it from the command line"
            raise RequestRefused(413, cause, place=place, remedy=remedy)


def check_suite(stored: StoredScenario, arguments: dict[str, Any]) -> None:
    """`arguments` are those of `export_scenario`."""
    usual = {key: p.default for key, p in inspect.signature(export_scenario).parameters.items()}
    options = {key: (usual | arguments)[key] for key in SuiteOptions.model_fields}
    options["formats"] = ",".join(as_list(options["formats"])).lower().replace(" ", "").split(",")
    count = checked(SuiteOptions, **options).count
    parsed_target(arguments.get("target", "median"))
    sites = stored.sites()
    names = [site["site"] for site in sites]
    if (site := arguments.get("site")) and site.casefold() not in map(str.casefold, names):
        cause = f"{stored.label} has no site {site[:60]!r}"
        raise InputError(cause, place="site", remedy=suggestion(site, names))
    if not site and len([each for each in sites if grid_node(each) is None]) != 1:
        raise InputError("is missing", place="site", remedy=suggestion("?", names))
    if count > (available := stored.summary["n_realisations"]):
        cause = f"{stored.label} has only {counted(available, 'realisation')}"
        raise InputError(cause, place="count", remedy=f"Ask for {available} motions or fewer")
