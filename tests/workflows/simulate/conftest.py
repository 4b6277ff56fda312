import copy

import pytest
import tomli_w

from smgadb.files.output import OutputFolder
from smgadb.workflows.parallel import Execution
from smgadb.workflows.simulate.plan import plan_simulation
from smgadb.workflows.simulate.run import run_simulation

SMALL = {
    "realisations": 2,
    "sites": [{"name": "A", "latitude": 35.2, "longitude": 135.1}],
    "event": {"class": "crustal", "magnitude": 6, "latitude": 35, "longitude": 135, "depth_km": 12},
    "fault": {"strike_deg": 30, "dip_deg": 60, "rake_deg": 90},
}


@pytest.fixture
def written(tmp_path):
    """Writes a small scenario with some keys changed; None removes a key."""

    def write(**changes):
        content = copy.deepcopy(SMALL)
        for key, value in changes.items():
            if isinstance(value, dict):
                value = {k: v for k, v in (content.get(key, {}) | value).items() if v is not None}
            content[key] = value
        path = tmp_path / "scenario.toml"
        text = tomli_w.dumps({key: value for key, value in content.items() if value is not None})
        path.write_text(text, encoding="utf-8")
        return path

    return write


@pytest.fixture
def plan(written):
    return lambda records=None, **changes: plan_simulation(written(**changes), records, None)


@pytest.fixture
def measure(tmp_path):
    """Runs a plan's ensemble, without the exports and the report."""

    def run(plan, out="out", execution=None):
        return run_simulation(
            plan, OutputFolder(tmp_path / out, "simulate"), execution or Execution(1)
        )

    return run
