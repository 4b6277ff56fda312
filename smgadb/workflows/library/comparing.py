"""Stored scenarios side by side: the inputs that differ, and the shaking where they overlap."""

import hashlib
import json
import tomllib
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from smgadb.answers.library import ComparedSite, InputDifference, ScenarioComparison, SiteShaking
from smgadb.errors import InputError, counted, suggestion
from smgadb.files.serialize import plain
from smgadb.physics.geometry import wrapped_deg
from smgadb.storage.library.query import listed
from smgadb.workflows.library.stored import (
    MOST_SHOWN_SITES,
    StoredScenario,
    by_interest,
    stored_scenario,
)
from smgadb.workflows.runs import set_key

MOST_COMPARED = 12
_MOST_SPECTRA = 6
# A table that differs in more keys than this, such as a slip model, gets one row.
_MOST_KEYS_OF_A_TABLE = 15


@dataclass(frozen=True)
class ComparedScenarios:
    """`shared` holds, for a place that all have, each one's site.

    `panels` are the spectra to draw: each a title, and a site's name by the scenario's index.
    """

    scenarios: list[StoredScenario]
    shared: list[tuple[SiteShaking, ...]]
    panels: dict[str, dict[int, str]]

    def answer(self) -> ScenarioComparison:
        labels = [scenario.label for scenario in self.scenarios]
        with self.scenarios[0].workspace.reading() as connection:
            rows = [listed(connection, id=label)[0] for label in labels]
        differences = _differences(self.scenarios)
        return {
            "summary": self._summary(labels, len(differences)),
            "n_shared_sites": len(self.shared),
            "report": None,
            "scenarios": plain(rows),
            "differences": differences,
            "sites": [
                _against(site, place[0], label)
                for place in self.shared[:MOST_SHOWN_SITES]
                for site, label in zip(place, labels, strict=True)
            ],
        }

    def _summary(self, labels: list[str], n_differences: int) -> str:
        differ = f"The scenarios differ in {counted(n_differences, 'input')}"
        if not self.shared:
            return f"{differ}, and have no site in common."
        place = self.shared[0]
        *peaks, last = (
            f"{site['pgv_m_s']:.3g} m/s in {label}"
            for site, label in zip(place, labels, strict=True)
        )
        return (
            f"{differ}, and share {counted(len(self.shared), 'site')}. At {place[0]['site']}, the "
            f"median PGV is {', '.join(peaks)} and {last}."
        )


def compared(
    ids: Sequence[str], site_names: Sequence[str], db: Path | str | None
) -> ComparedScenarios:
    """Sites are matched by place, since a name such as grid-1-1 can lie anywhere."""
    scenarios = list({s.run_id: s for s in (stored_scenario(id, db) for id in ids)}.values())
    if not 2 <= len(scenarios) <= MOST_COMPARED:
        raise InputError(
            f"{counted(len(scenarios), 'scenario')} cannot be compared",
            remedy=f"Name from 2 to {MOST_COMPARED} different ones; ID@1 is a first version",
        )
    sites = [by_interest(scenario.sites()) for scenario in scenarios]
    by_place = [_by_place(own) for own in sites]
    shared = [
        tuple(_matching(site, own[_place(site)]) for own in by_place)
        for site in sites[0]
        if all(_place(site) in own for own in by_place)
    ]
    if site_names:
        panels = {name: _holding(name, sites) for name in site_names}
    else:
        places = shared[:_MOST_SPECTRA] or [tuple(own[0] for own in sites)]
        panels = {
            place[0]["site"] if shared else "Each scenario's most shaken site": {
                index: site["site"] for index, site in enumerate(place)
            }
            for place in places
        }
    return ComparedScenarios(scenarios, shared, panels)


def _place(site: SiteShaking) -> tuple[float, float]:
    """To about ten metres."""
    return round(site["latitude"], 4), round(wrapped_deg(site["longitude"]), 4)


def _by_place(sites: list[SiteShaking]) -> dict[tuple[float, float], list[SiteShaking]]:
    places = defaultdict(list)
    for site in sites:
        places[_place(site)].append(site)
    return places


def _matching(site: SiteShaking, there: list[SiteShaking]) -> SiteShaking:
    """One place may be listed twice, on rock and on soil."""
    return next((other for other in there if other["site"] == site["site"]), there[0])


def _holding(name: str, sites: list[list[SiteShaking]]) -> dict[int, str]:
    names = [{site["site"] for site in own} for own in sites]
    if not any(name in own for own in names):
        remedy = suggestion(name, set().union(*names))
        raise InputError(f"none of the scenarios has a site {name!r}", remedy=remedy)
    return {index: name for index, own in enumerate(names) if name in own}


def _against(site: SiteShaking, first: SiteShaking, label: str) -> ComparedSite:
    return {
        "site": site["site"],
        "scenario": label,
        "jma_intensity": site["jma_intensity"],
        "pga_m_s2": site["pga_m_s2"],
        "pgv_m_s": site["pgv_m_s"],
        "pga_ratio": site["pga_m_s2"] / first["pga_m_s2"],
        "pgv_ratio": site["pgv_m_s"] / first["pgv_m_s"],
    }


def _differences(scenarios: list[StoredScenario]) -> list[InputDifference]:
    files = {scenario.label: _inputs(scenario) for scenario in scenarios}
    rows: list[InputDifference] = []
    for table in dict.fromkeys(key for keys in files.values() for key in keys):
        leaves = {label: dict(_leaves(keys.get(table), table)) for label, keys in files.items()}
        differing: list[InputDifference] = []
        for key in dict.fromkeys(key for own in leaves.values() for key in own):
            values = {label: own.get(key) for label, own in leaves.items()}
            if len({json.dumps(value) for value in values.values()}) > 1:
                differing.append({"key": key, "values": values})
        if len(differing) > _MOST_KEYS_OF_A_TABLE:
            folded = {
                label: _fingerprint(counted(len(own), "value"), own) if own else None
                for label, own in leaves.items()
            }
            differing = [{"key": table, "values": folded}]
        rows += differing
    return rows


def _inputs(scenario: StoredScenario) -> dict[str, Any]:
    """The resolved file, in which a file stands for its content and not for its place."""
    keys = tomllib.loads(scenario.resolved_file)
    for key in ("id", "written_by"):
        keys.pop(key, None)
    if preset := keys.get("stored_preset"):
        keys["stored_preset"] = _fingerprint(preset["name"], preset)
    for file in scenario.files:
        if file["key"]:
            set_key(keys, json.loads(file["key"]), f"{file['name']} ({file['sha256'][:8]})")
    if records := scenario.row["record_files"]:
        hashes = scenario.input_hashes
        digests = sorted(hashes[name] for name in records)
        keys["records"] = _fingerprint(counted(len(records), "file"), digests)
    return plain(keys) | {"program_version": scenario.row["program_version"]}


def _leaves(value: Any, key: str) -> Iterator[tuple[str, Any]]:
    if isinstance(value, dict):
        for name, item in value.items():
            yield from _leaves(item, f"{key}.{name}")
    elif isinstance(value, list) and all(isinstance(item, dict) for item in value):
        for number, item in enumerate(value, 1):
            yield from _leaves(item, f"{key}[{number}]")
    elif value is not None:
        yield key, value


def _fingerprint(what: str, content: Any) -> str:
    digest = hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()
    return f"{what} ({digest[:8]})"
