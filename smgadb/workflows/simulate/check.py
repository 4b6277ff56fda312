"""What `check` says of a scenario's file."""

from pathlib import Path

from smgadb.answers.simulate import SimulationCheck
from smgadb.files.declarative.base import Declared
from smgadb.physics.units import moment_magnitude
from smgadb.workflows.library.keeping import takeover_caveats
from smgadb.workflows.runs import file_context
from smgadb.workflows.simulate.ensemble import Simulator
from smgadb.workflows.simulate.plan import plan_simulation
from smgadb.workflows.simulate.source.account import source_account


def check_file(
    path: Declared, records: Path | str | None, db: Path | str | None
) -> SimulationCheck:
    """The sources are drawn, the records read, and one motion is simulated."""
    plan = plan_simulation(path, records, db)
    with file_context(path):
        Simulator(plan.settings, plan.members[0]).motion(plan.featured[0])
    scenario = plan.scenario
    magnitudes = [moment_magnitude(m.stochastic.model.moment_nm) for m in plan.members]
    return {
        "source": "slip" if scenario.slip else scenario.model_id or scenario.file.source_key,
        "preset": scenario.preset.name,
        **source_account(scenario, plan.members),
        "min_mw": min(magnitudes),
        "max_mw": max(magnitudes),
        "n_realisations": len(plan.members),
        "varied": list(plan.members[0].inputs),
        "n_sites": len(plan.sites),
        "n_sites_with_small_event": sum(site.is_recorded for site in plan.sites),
        "n_sites_observed": sum(bool(s.station and s.station.target) for s in plan.sites),
        "band_hz": list(plan.settings.sampling.band_hz),
        "dropped": plan.recordings.dropped,
        "warnings": [*plan.caveats, *takeover_caveats(scenario.file, db)],
    }
