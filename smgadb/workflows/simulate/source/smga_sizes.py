"""The sizes and strengths of a model's SMGAs: as stated, as the file changes them, or assumed."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from smgadb.errors import InputError
from smgadb.files.declarative.simulate_source import PatchKeys
from smgadb.files.declarative.study_parts import StudyEvent, StudyPatch
from smgadb.physics import crack
from smgadb.physics.characterised import CharacterisedSource
from smgadb.physics.recipe import characterise
from smgadb.physics.simulate.rupture import level_nm_s2
from smgadb.physics.units import M2_PER_KM2, seismic_moment_nm
from smgadb.workflows.simulate.source import drawing
from smgadb.workflows.simulate.source.drawing import BY_RECIPE, given
from smgadb.workflows.simulate.source.draws import Assumed, Draws
from smgadb.workflows.simulate.source.earthquake import Earthquake

# In the recipe, asperities cover this much of a fault and slip twice its mean.
_ASPERITY_SHARE = 0.22
_CHANGED_KEYS = ("length_km", "width_km", "nx", "nw", "nt", "stress_ratio", "moment_nm")


class SmgaSize(NamedTuple):
    """`division` is nx, nw, nt and C, where all are known."""

    length_km: float
    width_km: float
    moment_nm: float
    level_nm_s2: float
    division: tuple[int, int, int, float] | None


def stated_moment_nm(patch: StudyPatch, quake: Earthquake) -> float | None:
    """What the study says of an SMGA's moment: N and C with the small event's, or the moment."""
    factor, small_nm = _factor(patch), _small_moment_nm(patch, quake)
    if factor and small_nm:
        return factor * small_nm
    if patch.moment_nm is None and patch.slip_m and patch.size_km2:
        return crack.rigidity_pa(*quake.rock) * patch.slip_m * patch.size_km2 * M2_PER_KM2
    return patch.moment_nm


def usual_source(
    quake: Earthquake, patches: Sequence[StudyPatch], draws: Draws
) -> CharacterisedSource:
    """The recipe's source for this earthquake, whose moment may have to come from its SMGAs."""
    laws = drawing.draw_laws(quake, draws)
    if moment_nm := drawing.draw_moment_nm(quake, draws):
        return characterise(laws, moment_nm=moment_nm)
    if moment_nm := sum(stated_moment_nm(patch, quake) or 0.0 for patch in patches):
        return characterise(laws, moment_nm=moment_nm / (2 * _ASPERITY_SHARE))
    if not (area_km2 := sum(patch.size_km2 or 0.0 for patch in patches)):
        cause = f"{quake.model and quake.model.model.id} has neither areas nor moments"
        raise InputError(cause, remedy="Add [event] with its magnitude")
    if laws.asperity_area:
        return characterise(laws, moment_nm=laws.asperity_area.moment_nm(area_km2))
    return characterise(laws, area_km2=area_km2 / _ASPERITY_SHARE)


def smga_sizes(
    quake: Earthquake, stated: Sequence[StudyPatch], changes: Sequence[PatchKeys], draws: Draws
) -> list[SmgaSize]:
    numbered = enumerate(zip(stated, changes, strict=True), 1)
    patches = [_changed(patch, keys, f"patch_{n}_", quake, draws) for n, (patch, keys) in numbered]
    for index, patch in enumerate(patches):
        if patch.size_km2 is None:
            area_km2, basis = _assumed_area_km2(patch, patches, quake, draws)
            draws.assumed[f"patch_{index + 1}_area_km2"] = Assumed(area_km2, basis)
            patches[index] = patch.model_copy(update={"area_km2": area_km2})
    usual_mpa = 0.0
    if any(patch.moment_nm is None and patch.stress_drop_mpa is None for patch in patches):
        moment_nm = usual_source(quake, patches, draws).moment_nm
        area_km2 = sum(patch.size_km2 or 0.0 for patch in patches)
        level = drawing.assumed_level_nm_s2(quake, moment_nm, draws)
        usual_mpa = level / level_nm_s2(area_km2, 1.0, quake.rock.vs_km_s)
    return [_size(p, usual_mpa, f"patch_{n}_", quake, draws) for n, p in enumerate(patches, 1)]


def _changed(
    patch: StudyPatch, keys: PatchKeys, prefix: str, quake: Earthquake, draws: Draws
) -> StudyPatch:
    """The patch with the file's values. It has a stress drop only where its moment gives none."""
    update: dict[str, Any] = {
        key: draws.value(prefix + key, value)
        for key in _CHANGED_KEYS
        if (value := getattr(keys, key)) is not None
    }
    stress_mpa = given(
        draws.optional(f"{prefix}stress_drop_mpa", keys.stress_drop_mpa),
        draws.optional("stress_drop_mpa", quake.fault.stress_drop_mpa),
    )
    moment_nm, factor = stated_moment_nm(patch, quake), _factor(patch)
    small_nm = moment_nm / factor if moment_nm and factor else _small_moment_nm(patch, quake)
    changed = patch.model_copy(update=update)
    if update.keys() & {"length_km", "width_km"} and changed.length_km and changed.width_km:
        update["area_km2"] = None
    if small_nm and (factor := _factor(changed)):
        moment_nm = small_nm * factor
    elif keys.stress_ratio is not None:
        raise InputError(
            "C needs nx, nw, nt and a small event of known moment, which this SMGA lacks",
            place=f"patches[{prefix.split('_')[1]}].stress_ratio",
            remedy="Give its moment_nm or its stress_drop_mpa instead",
        )
    formula = quake.model and quake.model.model.stress_drop_formula
    own_mpa = patch.stress_drop_mpa
    if "moment_nm" in update:
        moment_nm, own_mpa = update["moment_nm"], None
    elif stress_mpa and changed.size_km2:
        moment_nm = None
    elif changed.size_km2 and moment_nm and (update or factor or formula == "strike-slip"):
        own_mpa = None
    update |= {"moment_nm": moment_nm, "stress_drop_mpa": stress_mpa or own_mpa}
    return patch.model_copy(update=update | {"small_moment_nm": small_nm})


def _assumed_area_km2(
    patch: StudyPatch, patches: Sequence[StudyPatch], quake: Earthquake, draws: Draws
) -> tuple[float, str]:
    if patch.moment_nm and patch.stress_drop_mpa:
        stress_mpa, basis = patch.stress_drop_mpa, "a circular crack of its moment and stress drop"
    else:
        usual = usual_source(quake, patches, draws)
        if patch.moment_nm is None:
            return usual.asperity_area_km2 / len(patches), BY_RECIPE
        stress_mpa, basis = usual.stress_drop_mpa, "a circular crack at the recipe's stress drop"
    return (patch.moment_nm / crack.circular_moment_nm(stress_mpa, 1.0)) ** (2 / 3), basis


def _size(
    patch: StudyPatch, usual_mpa: float, prefix: str, quake: Earthquake, draws: Draws
) -> SmgaSize:
    area_km2 = float(patch.size_km2 or 0)
    length_km = patch.length_km or area_km2 / (patch.width_km or math.sqrt(area_km2))
    width_km = patch.width_km or area_km2 / length_km
    if patch.length_km is None and patch.width_km is None:
        draws.assumed[f"{prefix}length_km"] = Assumed(length_km, "a square of its area")
    area_km2, moment_nm, stress_mpa = length_km * width_km, patch.moment_nm, patch.stress_drop_mpa
    if moment_nm is None:
        if stress_mpa is None:
            stress_mpa = usual_mpa
            basis = "the law of the short-period level for the class"
            draws.assumed[f"{prefix}stress_drop_mpa"] = Assumed(stress_mpa, basis)
        moment_nm = crack.circular_moment_nm(stress_mpa, area_km2)
        basis = "a circular crack of its area and stress drop"
        draws.assumed[f"{prefix}moment_nm"] = Assumed(moment_nm, basis)
    stress_mpa = stress_mpa or crack.circular_stress_drop_mpa(moment_nm, area_km2)
    division = None
    if patch.nx and patch.nw and patch.nt and patch.stress_ratio and patch.small_moment_nm:
        ratio = moment_nm / (patch.small_moment_nm * patch.nx * patch.nw * patch.nt)
        division = (patch.nx, patch.nw, patch.nt, float(f"{ratio:.12g}"))
    level = level_nm_s2(area_km2, stress_mpa, quake.rock.vs_km_s)
    return SmgaSize(length_km, width_km, moment_nm, level, division)


def _factor(patch: StudyPatch) -> float | None:
    """C Nx Nw Nt."""
    return (patch.stress_ratio or 0) * (patch.nx or 0) * (patch.nw or 0) * (patch.nt or 0) or None


def _small_moment_nm(patch: StudyPatch, quake: Earthquake) -> float | None:
    known = quake.model.small_events if quake.model else []
    small = next((event for event in known if event.id == patch.small_event), StudyEvent())
    if small.mw is None:
        return patch.small_moment_nm
    return patch.small_moment_nm or small.moment_nm or seismic_moment_nm(small.mw)
