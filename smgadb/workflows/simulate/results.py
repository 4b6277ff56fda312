"""A simulation as plain values: the content of result.json, and its answer in a sentence."""

import math
from collections.abc import Iterator
from typing import cast

import numpy as np

from smgadb.answers.simulate import (
    RealisedSource,
    SigmaRow,
    SimulatedPatch,
    SimulatedSite,
    SimulatedTrace,
    SimulationAnswer,
    SimulationMethod,
)
from smgadb.errors import counted
from smgadb.physics import crack
from smgadb.physics.measures.intensity import intensity_class, reported_intensity
from smgadb.physics.simulate.measuring import INTENSITY, PGA, PGV, SCALARS, horizontal, shortened
from smgadb.physics.simulate.motion import COMPONENTS
from smgadb.physics.simulate.rupture import Rupture
from smgadb.physics.simulate.uncertainty import HIGH, LOW, MEDIAN
from smgadb.physics.units import Array, moment_magnitude
from smgadb.workflows.scaling.recipes import source_record
from smgadb.workflows.simulate.observed import goodness_of_fit, residual_rows
from smgadb.workflows.simulate.run import Simulation
from smgadb.workflows.simulate.source.account import source_account
from smgadb.workflows.simulate.source.realisations import Realisation
from smgadb.workflows.simulate.statistics import UNEXPLAINED

# Beyond this many, sites are in summary.parquet and sites.geojson only.
MOST_LISTED_SITES = 1000
# A smaller share of the variance is within the noise of a usual ensemble.
_NOTABLE_SHARE = 0.1


def result_data(simulation: Simulation) -> SimulationAnswer:
    plan, typical = simulation.plan, simulation.typical
    rupture, event = used_rupture(simulation, typical), plan.scenario.event
    listed = range(min(len(plan.sites), MOST_LISTED_SITES))
    return {
        "title": plan.scenario.title,
        "synthetic": plan.scenario.synthetic,
        "model_id": plan.scenario.model_id,
        "class": event.tectonic_class,
        "n_sites": len(plan.sites),
        "n_sites_listed": len(listed),
        "n_realisations": len(plan.members),
        "typical_realisation": typical.number,
        "band_hz": plan.settings.sampling.band_hz,
        "preset": plan.scenario.preset.account(plan.settings.magnitude_of(typical)),
        "source": {**source_row(typical), "short_period_level_nm_s2": rupture.asperity_level_nm_s2},
        **source_account(plan.scenario, plan.members),
        "recipe": source_record(typical.recipe) if typical.recipe else None,
        "patches": patch_rows(rupture),
        "sites": [site_row(simulation, index) for index in listed],
        "traces": [row for index in listed for row in _trace_rows(simulation, index)],
        "sensitivity": simulation.statistics.shares(),
        "residuals": residual_rows(simulation),
        "goodness_of_fit": goodness_of_fit(simulation),
        "featured_sites": list(simulation.motions),
        "method": _describe_method(simulation),
        "dropped": simulation.dropped,
        "warnings": list(simulation.caveats),
    }


def _describe_method(simulation: Simulation) -> SimulationMethod:
    plan, sensitivity = simulation.plan, simulation.statistics.sensitivity
    shown = (site for site in plan.sites if site.name in simulation.motions)
    parts = zip(plan.settings.measuring.columns, simulation.whole.parts.tolist(), strict=True)
    return {
        "vs_km_s": plan.scenario.rock.vs_km_s,
        "density_kg_m3": plan.scenario.rock.density_kg_m3,
        "vertical_ratio": plan.settings.preset.vertical_ratio,
        "fill_dip": plan.settings.fill_dip,
        "sites_with_table": [site.name for site in shown if site.term.table is not None],
        "realisations_needed": sensitivity.realisations_needed if sensitivity.names else None,
        "sigmas_ln": [
            SigmaRow(measure=name, between_events=events, between_sites=sites, rest=rest)
            for name, (events, sites, rest) in parts
        ],
    }


def used_rupture(simulation: Simulation, member: Realisation) -> Rupture:
    """The source as divided for the small events if any site has them, else for elements."""
    recorded = any(site.is_recorded for site in simulation.plan.sites)
    return member.recorded if recorded and member.recorded else member.stochastic


def source_row(member: Realisation) -> RealisedSource:
    model = member.stochastic.model
    return {
        "realisation": member.number,
        "mw": moment_magnitude(model.moment_nm),
        "moment_nm": model.moment_nm,
        "hypocentre_latitude": model.hypocentre.latitude,
        "hypocentre_longitude": model.hypocentre.longitude,
        "hypocentre_depth_km": model.hypocentre.depth_km,
        "asperity_area_km2": member.stochastic.asperity_area_km2,
        "rupture_area_km2": member.stochastic.fault_area_km2,
    }


def patch_rows(rupture: Rupture) -> list[SimulatedPatch]:
    rigidity_pa = crack.rigidity_pa(*rupture.rock)
    named = zip(rupture.patch_names, rupture.model.patches, rupture.stresses_mpa, strict=True)
    return [
        {
            "patch": name,
            "length_km": patch.length_km,
            "width_km": patch.width_km,
            "area_km2": patch.area_km2,
            "moment_nm": patch.moment_nm,
            "rise_time_s": patch.rise_time_s,
            "nx": patch.nx,
            "nw": patch.nw,
            "nt": patch.nt,
            "stress_ratio": patch.stress_ratio,
            "strike_deg": patch.strike_deg,
            "dip_deg": patch.dip_deg,
            "rupture_velocity_km_s": patch.rupture_velocity_km_s,
            "delay_s": patch.delay_s,
            "stress_drop_mpa": stress_mpa,
            "slip_m": crack.mean_slip_m(patch.moment_nm, patch.area_km2, rigidity_pa),
            "top_km": float(patch.corners_km()[0, 2]),
            "bottom_km": float(patch.corners_km()[3, 2]),
        }
        for name, patch, stress_mpa in named
    ]


def site_row(simulation: Simulation, index: int) -> SimulatedSite:
    """A site's horizontal medians and bands, with its Green's function and trusted band."""
    site, distance_km = simulation.plan.sites[index], float(simulation.distances_km[index])
    band_hz = simulation.plan.trusted_band_hz(site, distance_km) or (None, None)
    intensity = float(simulation.scalars[index, MEDIAN, 0, INTENSITY])
    small_events = simulation.plan.scenario.small_events
    row = {
        "site": site.name,
        "latitude": site.position.latitude,
        "longitude": site.position.longitude,
        "rupture_distance_km": shortened(distance_km),
        "greens_function": f"recorded: {', '.join(small_events)}"
        if site.is_recorded
        else "stochastic",
        "trusted_low_hz": band_hz[0] and shortened(band_hz[0]),
        "trusted_high_hz": band_hz[1] and shortened(band_hz[1]),
        "vs30_m_s": None if site.is_recorded else shortened(site.term.vs30_m_s),
        **_measures(horizontal(simulation.scalars[index])),
        **_bands(simulation.totals[index], "total_", (PGA, PGV, INTENSITY)),
        "jma_class": intensity_class(intensity) if math.isfinite(intensity) else None,
    }
    return cast(SimulatedSite, row)


def _trace_rows(simulation: Simulation, index: int) -> Iterator[SimulatedTrace]:
    name = simulation.plan.sites[index].name
    observed = simulation.observed_measures.get(name)
    for row, component in enumerate(COMPONENTS):
        percentiles = simulation.scalars[index, :, row]
        if np.isfinite(percentiles[MEDIAN, PGA]):
            trace = {"station": name, "component": component, **_measures(percentiles)}
            if observed is not None and np.isfinite(observed[row, PGA]):
                trace |= {
                    f"observed_{k}": shortened(observed[row, n]) for n, k in enumerate(SCALARS)
                }
            yield cast(SimulatedTrace, trace)


def _measures(percentiles: Array) -> dict[str, float]:
    """The medians, and the 16th and 84th percentiles of the two peaks."""
    medians = {key: shortened(percentiles[MEDIAN, column]) for column, key in enumerate(SCALARS)}
    return medians | _bands(percentiles, "", (PGA, PGV))


def _bands(percentiles: Array, prefix: str, columns: tuple[int, ...]) -> dict[str, float]:
    return {
        f"{prefix}{name}_{SCALARS[column]}": shortened(percentiles[level, column])
        for column in columns
        for name, level in (("p16", LOW), ("p84", HIGH))
    }


def summary(simulation: Simulation, data: SimulationAnswer) -> str:
    """The strongest shaking and how sure it is; then what else stands out."""
    sentences = _strongest(simulation)
    inputs = [each for each in data["sensitivity"] if each["input"] != UNEXPLAINED]
    if inputs and inputs[0]["pgv_share"] >= _NOTABLE_SHARE:
        sentences.append(
            f"Of the inputs, the {inputs[0]['input']} matters most: "
            f"{100 * inputs[0]['pgv_share']:.0f} % of the variance of PGV."
        )
    factors = {r["measure"]: 10 ** r["bias"] for r in data["residuals"][:2]}
    if factors:
        sentences.append(
            f"The observed PGA is {factors[SCALARS[PGA]]:.2f} and the observed PGV "
            f"{factors[SCALARS[PGV]]:.2f} times the simulated"
            + (", on average." if len(simulation.observed_measures) > 1 else ".")
        )
    return " ".join(sentences)


def _strongest(simulation: Simulation) -> list[str]:
    """Two sentences on the most shaken of the named sites, or else of the grid."""
    sites, is_ensemble = simulation.plan.sites, len(simulation.plan.members) > 1
    peaks = horizontal(simulation.scalars)[:, MEDIAN, PGV]
    named = np.array([not site.on_grid for site in sites])
    row = site_row(simulation, int(np.argmax(peaks * named if named.any() else peaks)))
    among = int(named.sum()) or len(sites)
    where = f"At {row['site']}"
    if among > 1:
        noun = "site" if among == len(sites) else "named site"
        where += f", the most shaken of {counted(among, noun)},"
    pgv = f"{'median ' if is_ensemble else ''}PGV is {row['pgv_m_s']:.3g} m/s"
    pga = f"PGA {row['pga_m_s2']:.3g} m/s²"
    medians = f"{pgv} and {pga}"
    if row["jma_class"] and row["jma_intensity"] is not None:
        intensity = f"{reported_intensity(row['jma_intensity']):.1f} (class {row['jma_class']})"
        medians = f"{pgv}, {pga} and JMA intensity {intensity}"
    band = (
        "With the whole uncertainty, which includes the method's own error, the 16–84 % band is "
        f"{row['total_p16_pgv_m_s']:.2g} to {row['total_p84_pgv_m_s']:.2g} m/s for PGV and "
        f"{row['total_p16_pga_m_s2']:.2g} to {row['total_p84_pga_m_s2']:.2g} m/s² for PGA"
    )
    if is_ensemble:
        band += (
            f"; the spread of the source alone gives {row['p16_pgv_m_s']:.2g} to "
            f"{row['p84_pgv_m_s']:.2g} m/s"
        )
    return [f"{where} the {medians}.", f"{band}."]
