"""Recomputing what studies state, and listing what disagrees. Stated values are never changed."""

import cmath
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from smgadb.answers.catalog import AuditFinding
from smgadb.files.declarative.study_parts import StudyModel, StudyPatch, StudyPlane
from smgadb.physics import crack
from smgadb.physics.geometry import LocalFrame, Position, fault_axes, wrapped_deg
from smgadb.physics.units import moment_magnitude
from smgadb.storage.catalog.query import Selection
from smgadb.storage.catalog.summaries import read_event_summaries
from smgadb.storage.workspace import Connection
from smgadb.workflows.catalog.sources import CatalogModel, catalog_models

# Two printed digits leave up to 5 % of rounding.
_ROUNDING = 1.05
# Crack formulas differ among themselves, as do determinations of one moment.
_BETWEEN_STUDIES = 2.0
# Equation 6 holds to a factor of 2, and an assumed velocity enters it squared.
_LEVEL_FACTOR = 3.0
_ASSUMED_VS_KM_S = {"crustal": 3.5, "interplate": 4.0, "intraslab": 4.6}
_RIGIDITIES_PA = (1e10, 1e11)
# The deep mantle is stiffer: the two Okhotsk models, at 620 km, imply 112 and 121 GPa.
_DEEP_KM, _DEEP_RIGIDITIES_PA = 300, (3e10, 3e11)
# Slip models and point sources of one earthquake commonly differ by a factor of 2.
_MOMENT_FACTOR = 3.0
_RAKE_DEG = 45
_MAGNITUDE_UNITS = 0.3


class Check(NamedTuple):
    """A stated value beside a computed one; they disagree beyond the factor `tolerance`."""

    key: str
    stated: float | None
    computed: float | None
    computed_from: str
    tolerance: float = _ROUNDING

    @property
    def fails(self) -> bool:
        if not (self.stated and self.computed):
            return False
        return not 1 / self.tolerance <= self.stated / self.computed <= self.tolerance


def findings(connection: Connection, model_ids: list[str] | None = None) -> list[AuditFinding]:
    """A row for each disagreement in these models, by default in all."""
    ids = Selection().model_ids(connection) if model_ids is None else model_ids
    models = catalog_models(connection, ids)
    events = read_event_summaries(connection, {entry.event.id for entry in models})
    of_event = {e["event_id"]: (e["observed_level_nm_s2"], e["moment_nm"]) for e in events}
    rows = []
    for entry in models:
        level_nm_s2, adopted_nm = of_event[entry.event.id]
        checks: list[tuple[int | None, Check]]
        checks = [(None, check) for check in _model_checks(entry, level_nm_s2)]
        checks += [(None, check) for check in _header_checks(entry, adopted_nm)]
        for number, patch in enumerate(entry.model.patches, 1):
            checks += [(number, check) for check in _patch_checks(entry, patch)]
        rows += [_row(entry, number, check) for number, check in checks if check.fails]
    return rows


def _row(entry: CatalogModel, number: int | None, check: Check) -> AuditFinding:
    part = entry.model.patches[number - 1] if number else entry.model
    stated, computed = check.stated or math.nan, check.computed or math.nan
    return {
        "model_id": entry.id,
        "patch": number,
        "key": check.key,
        "stated": stated,
        "computed": computed,
        "ratio": stated / computed,
        "computed_from": check.computed_from,
        "printed_in": part.source_of(check.key).printed_in,
    }


def _product(*factors: float | None) -> float | None:
    known = [factor for factor in factors if factor is not None]
    return math.prod(known) if len(known) == len(factors) else None


def _patch_checks(entry: CatalogModel, patch: StudyPatch) -> Iterator[Check]:
    small = entry.small_events.get(patch.small_event or "")
    small_nm = patch.small_moment_nm or (small.moment_nm if small else None)
    summed_nm = _product(small_nm, patch.stress_ratio, patch.nx, patch.nw, patch.nt)
    yield Check("moment_nm", patch.moment_nm, summed_nm, "m0 C Nx Nw Nt")
    yield Check("area_km2", patch.area_km2, _product(patch.length_km, patch.width_km), "L W")
    rise_time_s = _product(patch.nt, patch.small_rise_time_s)
    yield Check("rise_time_s", patch.rise_time_s, rise_time_s, "Nt times the small event's")
    if entry.model.method != "slip-inversion":  # whose patches share the whole model's rigidity
        yield from _slip_check(entry, "slip_m", patch.slip_m, patch.moment_nm, patch.size_km2)
    formula, stress_mpa = entry.model.stress_drop_formula, _crack_stress_mpa(entry, patch)
    if formula in ("circular", "strike-slip"):
        yield Check("stress_drop_mpa", patch.stress_drop_mpa, stress_mpa, f"a {formula} crack")
    elif formula is None and stress_mpa and patch.stress_drop_mpa:
        yield from _unstated_formula_checks(entry, patch, stress_mpa / patch.stress_drop_mpa)


def _crack_stress_mpa(entry: CatalogModel, patch: StudyPatch) -> float | None:
    if not (patch.moment_nm and patch.size_km2):
        return None
    if entry.model.stress_drop_formula != "strike-slip":
        return crack.circular_stress_drop_mpa(patch.moment_nm, patch.size_km2)
    if patch.length_km and patch.width_km:
        return crack.strike_slip_stress_drop_mpa(patch.moment_nm, patch.length_km, patch.width_km)
    return None


def _unstated_formula_checks(
    entry: CatalogModel, patch: StudyPatch, factor: float
) -> Iterator[Check]:
    """Whatever the formula, one factor sets it off from the circular crack's on every patch."""
    factors = [
        stress_mpa / other.stress_drop_mpa
        for other in entry.model.patches
        if (stress_mpa := _crack_stress_mpa(entry, other)) and other.stress_drop_mpa
    ]
    usual = min(factors, key=lambda value: abs(math.log(value)))
    if 1 / _BETWEEN_STUDIES <= usual <= _BETWEEN_STUDIES:
        implied_nm = _product(patch.moment_nm, usual / factor)
        how = "its size and stress drop, in the other patches' proportion"
        yield Check("moment_nm", patch.moment_nm, implied_nm, how, _BETWEEN_STUDIES)
    else:
        stress_mpa = _product(patch.stress_drop_mpa, factor)
        yield Check("stress_drop_mpa", patch.stress_drop_mpa, stress_mpa, "a circular crack")


def _slip_check(
    entry: CatalogModel,
    key: str,
    slip_m: float | None,
    moment_nm: float | None,
    area_km2: float | None,
) -> Iterator[Check]:
    if slip_m and moment_nm and area_km2:
        deep = (entry.event.depth_km or 0) > _DEEP_KM
        least_pa, most_pa = _DEEP_RIGIDITIES_PA if deep else _RIGIDITIES_PA
        rigidity_pa = math.sqrt(least_pa * most_pa)
        expected_m = crack.mean_slip_m(moment_nm, area_km2, rigidity_pa)
        how = f"M0 / (mu area), where any mu of {least_pa / 1e9:g}-{most_pa / 1e9:g} GPa would pass"
        yield Check(key, slip_m, expected_m, how, most_pa / rigidity_pa)


def _header_checks(entry: CatalogModel, adopted_nm: float | None) -> Iterator[Check]:
    """A slip model's header, against its own planes and what others say of the earthquake."""
    model, day = entry.model, entry.event.day
    if model.method != "slip-inversion":
        return
    if model.whole and model.caveat != "partial":
        how = "the moment that the catalog prefers for the earthquake"
        yield Check("moment_nm", model.whole.moment_nm, adopted_nm, how, _MOMENT_FACTOR)
    if day and entry.study.year and entry.study.year < day.year:
        yield Check("study year", entry.study.year, day.year, "the earthquake's date", 1.0)
    yield from _rake_check(model)
    if model.planes and entry.hypocentre:
        frame = LocalFrame(*entry.hypocentre[:2])
        apart_km = min(_apart_km(frame, entry.hypocentre, plane) for plane in model.planes)
        # Trimming may take the hypocentre's end of the fault away, but not this much of it.
        size_km = math.sqrt(sum(plane.length_km * plane.width_km for plane in model.planes))
        if apart_km > size_km:
            how = "the root of the rupture's area, the most that would pass"
            yield Check("hypocentre's distance from the planes", apart_km, size_km, how, 1.0)


def _rake_check(model: StudyModel) -> Iterator[Check]:
    slips = [
        cmath.rect(plane.moment_nm, math.radians(plane.rake_deg))
        for plane in model.planes
        if plane.moment_nm and plane.rake_deg is not None
    ]
    if slips and model.whole and model.whole.rake_deg is not None:
        stated_deg, mean_deg = model.whole.rake_deg, math.degrees(cmath.phase(sum(slips)))
        if abs(wrapped_deg(stated_deg - mean_deg)) > _RAKE_DEG:
            # From 0 to 360, and never 0, which a ratio could not show.
            angles_deg = (stated_deg % 360 or 360, mean_deg % 360 or 360)
            yield Check("rake_deg", *angles_deg, "the mean of its planes' rakes", 1.0)


def _apart_km(frame: LocalFrame, point: Position, plane: StudyPlane) -> float:
    centre = Position(plane.centre_latitude, plane.centre_longitude, plane.centre_depth_km)
    offset_km = frame.to_km(point) - frame.to_km(centre)
    axes = np.array(fault_axes(plane.strike_deg, plane.dip_deg))
    half_km = np.array([plane.length_km, plane.width_km]) / 2
    return float(np.linalg.norm(offset_km - np.clip(axes @ offset_km, -half_km, half_km) @ axes))


def _model_checks(entry: CatalogModel, observed_nm_s2: float | None) -> Iterator[Check]:
    model, whole = entry.model, entry.model.whole
    moment_nm = (whole and whole.moment_nm) or entry.event.moment_nm
    patches_nm = sum(patch.moment_nm or 0 for patch in model.patches)
    if moment_nm and patches_nm > moment_nm:
        how = "the sum over its patches"
        yield Check("event moment_nm", moment_nm, patches_nm, how, _BETWEEN_STUDIES)
    own = entry.stated_event
    if own.moment_nm and own.magnitude:
        implied = moment_magnitude(own.moment_nm)
        if abs(implied - own.magnitude) > _MAGNITUDE_UNITS:
            yield Check("event magnitude", own.magnitude, implied, "its moment", 1.0)
    if model.method == "egf":
        yield from _level_check(entry, observed_nm_s2)
    if whole is None:
        return
    area_km2 = whole.rupture_area_km2
    yield from _slip_check(entry, "mean_slip_m", whole.mean_slip_m, moment_nm, area_km2)
    patches_km2 = sum(patch.size_km2 or 0 for patch in model.patches)
    if area_km2 and patches_km2 > area_km2:
        yield Check("rupture_area_km2", area_km2, patches_km2, "the sum over its patches")
    if moment_nm and area_km2:
        stress_mpa = crack.circular_stress_drop_mpa(moment_nm, area_km2)
        how = "a circular crack"
        yield Check("stress_drop_mpa", whole.stress_drop_mpa, stress_mpa, how, _BETWEEN_STUDIES)
    if moment_nm:
        ratio = _product(whole.radiated_energy_j, 1 / moment_nm)
        yield Check("energy_to_moment", whole.energy_to_moment, ratio, "Es / M0")


def _level_check(entry: CatalogModel, observed_nm_s2: float | None) -> Iterator[Check]:
    patches = entry.model.patches
    areas_km2 = [patch.size_km2 or 0.0 for patch in patches]
    stresses_mpa = [p.stress_drop_mpa or _crack_stress_mpa(entry, p) or 0.0 for p in patches]
    vs_km_s = entry.model.vs_km_s or _ASSUMED_VS_KM_S.get(entry.event.tectonic_class or "")
    if vs_km_s and all(areas_km2 + stresses_mpa):
        predicted = crack.short_period_level_nm_s2(areas_km2, stresses_mpa, vs_km_s)
        how = f"its patches, with Vs {vs_km_s:g} km/s{'' if entry.model.vs_km_s else ' assumed'}"
        yield Check("observed level_nm_s2", observed_nm_s2, predicted, how, _LEVEL_FACTOR)
