"""The report of a run: the scenario's view, and what only the run itself can show."""

from typing import Any

import numpy as np
from markupsafe import Markup

from smgadb.physics.signal import INTEGRATIONS, SI_UNITS, Quantity
from smgadb.physics.simulate.motion import Motion
from smgadb.reports.page import render
from smgadb.reports.simulate.files import file_links
from smgadb.reports.simulate.places import fault_figure
from smgadb.reports.simulate.sections import draw_sections
from smgadb.reports.waveforms import Wiggle, waveform_figure
from smgadb.workflows.runs import Run
from smgadb.workflows.simulate.gmm import second_opinion
from smgadb.workflows.simulate.observing import time_of_energy_s
from smgadb.workflows.simulate.results import used_rupture
from smgadb.workflows.simulate.run import Simulation
from smgadb.workflows.simulate.sites import spread_evenly
from smgadb.workflows.simulate.view import ScenarioView

_MOST_WAVEFORMS = 12
# The shares of a motion's energy between which it is drawn.
_SHAKING = (0.001, 0.995)


def simulation_page(view: ScenarioView, simulation: Simulation, run: Run) -> str:
    names = [shown.site["site"] for shown in spread_evenly(view.shown, _MOST_WAVEFORMS)]
    return render(
        "simulate.html",
        title=view.title,
        run=run,
        files=file_links(simulation, view.map.has_area),
        of_run={
            "fault": fault_figure(used_rupture(simulation, simulation.typical)),
            "acceleration": _waveforms(simulation, names, "acceleration"),
            "velocity": _waveforms(simulation, names, "velocity"),
        },
        **draw_sections(view, simulation.observed_measures, second_opinion(simulation)),
    )


def _waveforms(simulation: Simulation, names: list[str], quantity: Quantity) -> Markup:
    """The stretch in which any site shakes, without the filter's margins."""
    motions = [simulation.motions[name] for name in names]
    observed = [simulation.observed[name] for name in names if name in simulation.observed]
    spans_s = np.array(
        [[time_of_energy_s(each, share) for share in _SHAKING] for each in (*motions, *observed)]
    )
    interval_s = motions[0].interval_s
    length_s = spans_s[:, 1].max() - spans_s[:, 0].min()
    first = round((min(spans_s[:, 0].min(), 0) - 0.05 * length_s) / interval_s)
    count = round((spans_s[:, 1].max() + 0.15 * length_s) / interval_s) - first

    def cut(motion: Motion | None, component: str) -> Any:
        if motion is None or component not in motion.components:
            return None
        samples = motion.series[INTEGRATIONS[quantity], motion.components.index(component)]
        own = round(motion.start_s / interval_s) + np.arange(len(samples))
        return np.interp(first + np.arange(count), own, samples, left=0, right=0)

    wiggles = [
        Wiggle(
            _shortened(name),
            component,
            first * interval_s,
            interval_s,
            cut(motion, component),
            cut(simulation.observed.get(name), component),
        )
        for name, motion in zip(names, motions, strict=True)
        for component in motion.components
    ]
    return waveform_figure(wiggles, SI_UNITS[quantity])


def _shortened(name: str) -> str:
    return name if len(name) <= 25 else f"{name[:14]}…{name[-10:]}"
