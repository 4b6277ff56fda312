"""Fit the calibrated numbers of the shipped presets to ground-motion models.

The targets are the grid of model means and the middle of the Broadband Platform's bounds, both in
`SMGADB_TEST_DATA`. No earthquake's records are used. Each round simulates every target, and then
fits by least squares with a cheap stand-in for the simulation: random vibration theory, which only
has to say how the simulated values would change. The result is printed, to be copied into
catalog/presets. A round takes about two minutes.
"""

import argparse
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from benchmarks import targets
from benchmarks.printing import show
from smgadb.physics.simulate.preset import Preset
from smgadb.physics.simulate.rupture import OmegaSquared
from smgadb.physics.units import Array, moment_magnitude
from smgadb.workflows.simulate.plan import SimulationPlan
from smgadb.workflows.simulate.sites import rough_places_km

SUBDUCTION = ("interplate", "intraslab")
FREQUENCIES_HZ = np.geomspace(0.07, 35, 48)
_DAMPING = 0.08  # above the 5 % of the spectra, so that a peak spans these frequencies
# A longer motion of the same energy has lower peaks.
_PEAK_EXPONENT = -0.4
# The one model of intraslab durations grows with magnitude faster than any of these ruptures does.
_DURATION_AIMS = {"crustal": 1.0, "interplate": 1.0, "intraslab": 0.8}
# Four times the weight, or eleven amplitudes would bend a cell's one duration to suit themselves.
_DURATION_WEIGHT = 4.0


@dataclass(frozen=True)
class FreeNumber:
    """One number of a preset's table, or an entry of one of its lists. `presets` share it."""

    presets: tuple[str, ...]
    table: str
    key: str
    index: int | None = None

    @property
    def label(self) -> str:
        return f"{self.table}.{self.key}" + ("" if self.index is None else f"[{self.index + 1}]")

    def value_in(self, preset: Preset) -> float:
        value = getattr(getattr(preset, self.table), self.key)
        return value if self.index is None else value[self.index]

    def set_in(self, preset: Preset, number: float) -> Preset:
        table, at = getattr(preset, self.table), self.index
        old = getattr(table, self.key)
        value = number if at is None else (*old[:at], number, *old[at + 1 :])
        return replace(preset, **{self.table: replace(table, **{self.key: value})})


# The region's factors and a recipe's level trade off. They are parted by leaving the intraslab
# recipe as it is at Mw 7, since its level was measured from records in Japan.
FREE = (
    *(FreeNumber(("crustal",), "path", key) for key in ("q0", "q_exponent")),
    FreeNumber(("crustal",), "high_cut", "kappa_s"),
    FreeNumber(("crustal",), "region", "factors", 1),
    *(FreeNumber(("crustal",), "duration", "path_s", index) for index in (1, 2)),
    *(FreeNumber(SUBDUCTION, "path", key) for key in ("q0", "q_exponent")),
    *(FreeNumber(SUBDUCTION, "region", "factors", index) for index in range(3)),
    *(FreeNumber(("interplate",), "level", "shifts_log10", index) for index in (0, 1)),
    *(FreeNumber(("intraslab",), "level", "shifts_log10", index) for index in (0, 2)),
    *(FreeNumber((name,), "duration", "path_s", index) for name in SUBDUCTION for index in (0, 1)),
)


class StandIn:
    """A case as it was simulated with one preset, from which it is predicted for another."""

    def __init__(self, case: targets.GridCase, plan: SimulationPlan) -> None:
        self.preset, self.rupture = plan.settings.preset, plan.members[0].stochastic
        logs = targets.cell_logs(case, plan).loc[case.wanted.index]
        wanted = np.log(case.wanted)
        measures = [column for column in wanted if column != "duration_s"]
        self.misses = (logs[measures] - wanted[measures]).to_numpy()
        self.durations_s = np.exp(logs["duration_s"].to_numpy())
        self.wanted_s = case.wanted.get("duration_s")
        self.vs30s_m_s = logs.index.get_level_values("vs30_m_s")
        self.distances_km = _heard_from_km(case, plan).loc[logs.index].to_numpy()
        self.powers = np.exp(2 * logs.filter(like="fas_").to_numpy()) * FREQUENCIES_HZ
        self.responses = np.array([_response_power(measure) for measure in measures])

    def residuals(self, preset: Preset) -> tuple[Array, Array]:
        """ln(predicted / wanted) of the amplitudes, and of the durations."""
        gains = self._spectra(preset) / self._spectra(self.preset)
        energies = (self.powers * gains**2) @ self.responses.T / (self.powers @ self.responses.T)
        squares_s2 = (
            self.durations_s**2 + self._lasting(preset) ** 2 - self._lasting(self.preset) ** 2
        )
        durations_s = np.sqrt(np.maximum(squares_s2, 1.0))
        stretches = np.log(durations_s / self.durations_s)[:, None]
        amplitudes = self.misses + np.log(energies) / 2 + _PEAK_EXPONENT * stretches
        if self.wanted_s is None:
            return amplitudes.ravel(), np.zeros(0)
        return amplitudes.ravel(), np.log(durations_s / self.wanted_s.to_numpy())

    def _spectra(self, preset: Preset) -> Array:
        rupture = self.rupture
        whole = OmegaSquared.of_level(rupture.model.moment_nm, rupture.level_nm_s2)
        travel_s = self.distances_km[:, None] / rupture.rock.vs_km_s
        return (
            np.exp(-preset.path.decay_per_s(FREQUENCIES_HZ) * travel_s)
            * preset.path.spreading_per_m(self.distances_km)[:, None]
            * preset.on_reference_ground(FREQUENCIES_HZ, rupture.rock)
            * preset.level.at(FREQUENCIES_HZ, whole, moment_magnitude(whole.moment_nm))
        )

    def _lasting(self, preset: Preset) -> Array:
        corner_hz = self.rupture.small_sources[0].corner_hz
        cells = zip(self.distances_km, self.vs30s_m_s, strict=True)
        return np.array([preset.duration.of(corner_hz, *cell) for cell in cells])


def fitted(stand_ins: Sequence[StandIn], presets: Mapping[str, Preset]) -> dict[str, Preset]:
    """The presets, with the `FREE` numbers that best fit the targets."""

    def changed(numbers: Array) -> dict[str, Preset]:
        new = dict(presets)
        for free, number in zip(FREE, numbers.tolist(), strict=True):
            new |= {name: free.set_in(new[name], number) for name in free.presets}
        return new

    def residuals(numbers: Array) -> Array:
        new, parts = changed(numbers), []
        for stand_in in stand_ins:
            name = stand_in.preset.name
            amplitudes, durations = stand_in.residuals(new[name])
            parts.append(amplitudes)
            parts.append(_DURATION_WEIGHT * (durations - np.log(_DURATION_AIMS[name])))
        return np.concatenate(parts)

    start = np.array([free.value_in(presets[free.presets[0]]) for free in FREE])
    lowest = [-np.inf if free.table == "level" else 0.0 for free in FREE]
    return changed(least_squares(residuals, start, bounds=(lowest, np.inf), x_scale="jac").x)


def _heard_from_km(case: targets.GridCase, plan: SimulationPlan) -> pd.Series:
    """Each cell's distance from the patches' centres, which count by their power."""
    distances_km = []
    for member in plan.members:
        model, levels = member.stochastic.model, np.array(member.stochastic.levels_nm_s2)
        centres_km = np.array([patch.corners_km().mean(axis=0) for patch in model.patches])
        offsets_km = rough_places_km(plan.sites, model.hypocentre)[:, None] - centres_km
        nearness = 1 / np.square(offsets_km).sum(axis=-1)
        distances_km.append(np.average(nearness, axis=1, weights=levels**2) ** -0.5)
    return case.cells.assign(km=np.mean(distances_km, axis=0)).groupby(targets.CELL).km.mean()


def _response_power(measure: str) -> Array:
    """What a measure takes of the acceleration's power at each frequency."""
    if not measure.startswith("psa"):
        return FREQUENCIES_HZ ** (-2.0 if measure.startswith("pgv") else 0.0)
    tuning = FREQUENCIES_HZ * targets.period_of(measure)
    return 1 / ((1 - tuning**2) ** 2 + (2 * _DAMPING * tuning) ** 2)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--json", action="store_true")
    parser.add_argument("--rounds", type=int, default=1)
    parser.add_argument("--realisations", type=int, default=24)
    given = parser.parse_args()
    cases = [*targets.grid_cases(), *(case for case, _ in targets.part_b_cases())]
    plans = []
    # Not the default seed, and another for each case, so that no one draw of sources is fitted.
    for seed, case in enumerate(cases, 100):
        output = case.keys["output"] | {"frequencies_hz": FREQUENCIES_HZ.tolist()}
        keys = {"realisations": given.realisations, "seed": seed, "output": output}
        plans.append(targets.plan_of(case.keys | keys))
    presets = shipped = {plan.scenario.preset.name: plan.settings.preset for plan in plans}
    for _ in range(given.rounds):
        plans = [
            replace(p, settings=replace(p.settings, preset=presets[p.scenario.preset.name]))
            for p in plans
        ]
        presets = fitted(list(map(StandIn, cases, plans)), presets)
    rows = [
        {
            "presets": ", ".join(free.presets),
            "key": free.label,
            "shipped": free.value_in(shipped[free.presets[0]]),
            "fitted": float(f"{free.value_in(presets[free.presets[0]]):.3g}"),
        }
        for free in FREE
    ]
    show({"numbers": rows}, given.json)


if __name__ == "__main__":
    main()
