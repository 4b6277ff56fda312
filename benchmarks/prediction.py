"""How well scenarios hold to ground-motion models, to real earthquakes and to their own source.

All settings are the defaults of `smgadb simulate`, but for the number of realisations. The models'
values and the records are in `SMGADB_TEST_DATA`. All the parts together take about five minutes.
"""

import argparse
import math
import tempfile
import tomllib
import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

import smgadb
from benchmarks import scores, targets
from benchmarks.printing import show
from smgadb.physics.attenuation import si_midorikawa_pga_m_s2, si_midorikawa_pgv_m_s
from smgadb.physics.simulate.measuring import SCALARS
from smgadb.physics.simulate.motion import Sampling
from smgadb.physics.source_spectrum import source_spectrum_nm_s2
from smgadb.physics.units import Array
from smgadb.resources import shipped
from smgadb.workflows.simulate.ensemble import Simulator
from smgadb.workflows.simulate.plan import SimulationPlan

# The class, the depth of the fault's top in km, and its dip.
FAULTS = (("crustal", 2, 90), ("interplate", 15, 20), ("intraslab", 28, 50))
DISTANCES_KM = (30, 50, 70, 100, 140, 200)
Fault = tuple[str, float, float]
# Frequencies as multiples of the corner: the first gives M0, and the last three give A.
_MULTIPLES = np.array([1 / 40, *np.geomspace(0.25, 64, 17), 80, 100, 120])
_FAR_IN_LENGTHS = 8
_SHOWN_MEASURES = (*SCALARS, "psa_0.2s_m_s2", "psa_1s_m_s2", "psa_5s_m_s2")


def source_spectrum(
    fault: Fault, magnitude: float, seeds: int = 24, azimuths: int = 24, fill_dip: bool = True
) -> dict[str, Any]:
    """The root mean square of far-field waveforms' spectra, taken back to the source.

    The preset is the plain one, with Q and fmax switched off. The sampling follows the corner, so
    that both ends of the spectrum show.
    """
    medium, elements = {"q0": 1e12, "fmax_hz": 1000}, {"fill_dip": fill_dip, "vertical_ratio": 1}
    plan = _plan(fault, magnitude, seeds, preset="plain", medium=medium, elements=elements)
    recipe, site = plan.members[0].recipe, plan.sites[0]
    assert recipe is not None
    corner_hz = math.sqrt(recipe.short_period_level_nm_s2 / recipe.moment_nm) / (2 * math.pi)
    frequencies_hz, distance_km = corner_hz * _MULTIPLES, _FAR_IN_LENGTHS * recipe.length_km
    sampling = Sampling(1 / (280 * corner_hz), (corner_hz / 80, 1000 * corner_hz))
    powers = []
    for member in plan.members:
        simulator = Simulator(replace(plan.settings, sampling=sampling), member)
        centre_km = member.stochastic.model.patches[-1].corners_km().mean(axis=0)
        for number, heading in enumerate(_headings(azimuths, member.number)):
            site_km = centre_km * (1, 1, 0) + distance_km * heading
            motion = simulator.motion(replace(site, name=str(number)), site_km)
            spectra = np.fft.rfft(motion.acceleration_m_s2.astype(float))[:, 1:] * motion.interval_s
            bins_hz = np.fft.rfftfreq(motion.series.shape[-1], motion.interval_s)[1:]
            # The three components are alike here, and the equation wants the vector sum of two.
            level = source_spectrum_nm_s2(
                np.sqrt(2 * np.mean(np.abs(spectra) ** 2, axis=0)),
                bins_hz,
                distance_km=math.dist(site_km, centre_km),
                s_travel_s=0.0,
                quality=np.ones_like(bins_hz),
                source=plan.scenario.rock,
                ground=site.term.ground,
                free_surface=2.0,
            )
            ratio = level * (1 + (corner_hz / bins_hz) ** 2) / recipe.short_period_level_nm_s2
            bands = np.searchsorted(bins_hz, np.outer(frequencies_hz, (0.9, 1.1)))
            powers.append([np.mean(ratio[low : high + 1] ** 2) for low, high in bands])
    ratios = np.sqrt(np.mean(powers, axis=0))
    return {"moment_ratio": ratios[0], "level_ratio": ratios[-3:].mean(), "dip": ratios.min()}


def attenuation(
    fault: Fault,
    magnitude: float,
    distances_km: Sequence[float] = DISTANCES_KM,
    seeds: int = 24,
    azimuths: int = 8,
) -> dict[str, Array]:
    """The median of the larger horizontal peak over that of the relation, at each distance."""
    plan = _plan(fault, magnitude, seeds)
    peaks = np.empty((seeds, azimuths, len(distances_km), 2))
    for member, own in zip(plan.members, peaks, strict=True):
        simulator, model = Simulator(plan.settings, member), member.stochastic.model
        centre_km = model.patches[-1].corners_km().mean(axis=0)
        headings = _headings(azimuths, member.number)
        for turn, step in np.ndindex(own.shape[:2]):
            site = replace(plan.sites[0], name=f"{turn} {step}")
            motion = simulator.motion(
                site, targets.place_km(model, headings[turn], distances_km[step])
            )
            own[turn, step] = np.abs(motion.series[:2, :2]).max(axis=(1, 2))
    pga, pgv = np.median(peaks, axis=(0, 1)).T
    terms = (fault[0], magnitude, centre_km[2], distances_km)
    return {"pgv": pgv / si_midorikawa_pgv_m_s(*terms), "pga": pga / si_midorikawa_pga_m_s2(*terms)}


def recorded_earthquakes(data: Path, preset: str | None = None) -> list[dict[str, Any]]:
    """Aomori 2018 and Ridgecrest 2019, from size, place and plane alone, against their records."""
    rows: list[dict[str, Any]] = []
    for name in ("aomori-2018", "ridgecrest-2019"):
        stated = tomllib.loads((shipped("scenarios") / f"{name}.toml").read_text("utf-8"))
        keys = {key: stated[key] for key in ("event", "fault", "sites") if key in stated}
        # Ridgecrest's files go on through several aftershocks.
        output = {"waveforms": "none", "observed_end_s": 100}
        with tempfile.TemporaryDirectory() as folder:
            result = smgadb.simulate(
                keys | {"preset": preset, "output": output},
                out=Path(folder, "out"),
                records=data / "records" / name,
                db=folder,
                workers=1,
            )
        shown = (row for row in result.data["residuals"] if row["measure"] in _SHOWN_MEASURES)
        rows += ({"earthquake": name, **row} for row in shown)
    return rows


def over_si_midorikawa() -> list[dict[str, Any]]:
    """The range of the ratio over Mw 6.5 to 7.5 and 30 to 200 km. Nothing was fitted to it."""
    rows = []
    for fault in FAULTS:
        ratios = [attenuation(fault, magnitude, seeds=12) for magnitude in (6.5, 7.0, 7.5)]
        for peak in ("pga", "pgv"):
            own = np.array([each[peak] for each in ratios])
            rows.append(
                {"class": fault[0], "peak": peak, "lowest": own.min(), "highest": own.max()}
            )
    return rows


def source_spectra() -> list[dict[str, Any]]:
    return [
        {"class": fault[0], "mw": magnitude}
        | source_spectrum(fault, magnitude)
        | {"dip_unfilled": source_spectrum(fault, magnitude, 6, 12, fill_dip=False)["dip"]}
        for fault in FAULTS
        for magnitude in (6, 7, 8)
    ]


def _plan(fault: Fault, magnitude: float, seeds: int, **tables: Any) -> SimulationPlan:
    keys = targets.fault_keys(fault[0], magnitude, *fault[1:])
    site = {"name": "site", **targets.ORIGIN}
    return targets.plan_of(keys | {"realisations": seeds, "sites": [site], **tables})


def _headings(count: int, turn: int) -> Array:
    """Horizontal unit vectors at even steps, which start elsewhere for each `turn`."""
    azimuths = 2 * np.pi * (np.arange(count) + turn * (math.sqrt(5) - 1) / 2) / count
    return np.column_stack([np.sin(azimuths), np.cos(azimuths), np.zeros(count)])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--json", action="store_true")
    parser.add_argument("--preset", help="in place of each class's own")
    parser.add_argument("--realisations", type=int, default=8)
    parser.add_argument("parts", nargs="*", help="the names of the tables; default: all")
    given = parser.parse_args()
    warnings.simplefilter("ignore", smgadb.SmgadbWarning)
    data, keys = targets.DATA, {"realisations": given.realisations, "preset": given.preset}
    parts: dict[str, Callable[[], Any]] = {
        "grid": lambda: scores.grid(data, **keys),
        "part_b": lambda: scores.part_b(data, **keys),
        "beyond_the_grid": lambda: scores.beyond_the_grid(data, **keys),
        "earthquakes": lambda: scores.earthquakes(data, **keys),
        "models_on_earthquakes": lambda: scores.models_on_earthquakes(data),
        "tohoku_by_id": lambda: scores.tohoku_by_id(data, **keys),
        "records": lambda: recorded_earthquakes(data, given.preset),
        "over_si_midorikawa": over_si_midorikawa,
        "source_spectra": source_spectra,
    }
    if unknown := set(given.parts) - set(parts):
        parser.error(f"{', '.join(unknown)} is not among {', '.join(parts)}")
    figures: dict[str, Any] = {}
    for name in given.parts or parts:
        found = parts[name]()
        figures |= found if isinstance(found, dict) else {name: found}
    show(figures, given.json)


if __name__ == "__main__":
    main()
