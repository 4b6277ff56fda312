"""What a simulation says of its source: its kind, the meaning of its moment, what was assumed."""

import re
from collections.abc import Sequence

from smgadb.answers.sources import Assumption, SourceAccount
from smgadb.workflows.simulate.scenario import Scenario
from smgadb.workflows.simulate.source.draws import Assumed
from smgadb.workflows.simulate.source.realisations import Realisation


def source_account(scenario: Scenario, members: Sequence[Realisation]) -> SourceAccount:
    kind = scenario.source.kind
    # A recipe or a list of patches is the user's own, defaults and all.
    drawn = [member.assumed for member in members] if scenario.model_id or scenario.slip else []
    everything = [scenario.assumed | each for each in drawn]
    names = sorted(dict.fromkeys(name for each in everything for name in each), key=_patch_number)
    return {
        "source_kind": kind,
        "moment_basis": "SMGAs" if kind == "SMGAs" else "earthquake",
        "event_moment_nm": scenario.event.best_moment_nm,
        "assumed": [_row(name, [e[name] for e in everything if name in e]) for name in names],
    }


def _patch_number(name: str) -> int:
    """Zero for what belongs to the whole source."""
    found = re.match(r"(?:patch|asperity)_(\d+)_", name)
    return int(found[1]) if found else 0


def _row(name: str, drawn: Sequence[Assumed]) -> Assumption:
    numbers = [each.value for each in drawn if not isinstance(each.value, str)]
    return {
        "parameter": name,
        "value": drawn[0].value,
        "lowest": min(numbers, default=None),
        "highest": max(numbers, default=None),
        "sampled": len(set(numbers)) > 1,
        "basis": drawn[0].basis,
    }
