"""One drawn source: by a recipe, from listed patches, or from a finished model."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from smgadb.errors import InputError
from smgadb.files.declarative.simulate_source import (
    AsperityPlace,
    PatchKeys,
    RecipeChoices,
    ScenarioFault,
)
from smgadb.files.declarative.study_parts import WholeSource
from smgadb.physics import crack
from smgadb.physics.characterised import CharacterisedSource
from smgadb.physics.geometry import LocalFrame, Position, fault_axes
from smgadb.physics.recipe import RUPTURE_OVER_S_VELOCITY, characterise
from smgadb.physics.recipe_bounds import plausible
from smgadb.physics.simulate.layout import Placement, laid_out
from smgadb.physics.simulate.rupture import Rupture, check_subfaults
from smgadb.physics.source import Patch, SourceModel
from smgadb.workflows.catalog.sources import is_on_planes
from smgadb.workflows.simulate.scenario import Scenario
from smgadb.workflows.simulate.source import drawing
from smgadb.workflows.simulate.source.drawing import (
    ANYWHERE,
    BY_RECIPE,
    USUAL_ALONG,
    USUAL_DOWN,
    Drawn,
    given,
)
from smgadb.workflows.simulate.source.draws import Assumed, Draws
from smgadb.workflows.simulate.source.slip import cell_by_cell, characterised_slip
from smgadb.workflows.simulate.source.smgas import smga_source

_PLACES_DOWN_DIP = {"centre": 0.5, "top": 0.0}


def drawn_source(scenario: Scenario, draws: Draws) -> Drawn:
    """Raises `RecipeRefused` where these values leave no possible source."""
    source = _drawn(scenario, drawing.drawn_place(scenario, draws), draws)
    if scenario.model is not None:
        _refuse_idle_keys(scenario, draws)
    # A patch whose own small event is not at hand is divided afresh for the first that is.
    first, model = next(iter(scenario.small_events), None), source.rupture.model
    patches = tuple(
        patch if patch.small_event in scenario.small_events else replace(patch, small_event=first)
        for patch in model.patches
    )
    return source._replace(rupture=replace(source.rupture, model=replace(model, patches=patches)))


def _drawn(scenario: Scenario, place: Position, draws: Draws) -> Drawn:
    file, stored = scenario.file, scenario.model
    if file.slip is not None:
        return cell_by_cell(scenario, file.slip, place, draws)
    if stored is None:
        if file.by_recipe:
            return _by_recipe(scenario, file.fault, place, draws)
        return _of_listed_patches(scenario, place, draws)
    if is_on_planes(stored.model):
        return characterised_slip(scenario, stored, place, draws)
    if stored.model.patches:
        return smga_source(scenario, stored, place, draws)
    return _of_whole_source(scenario, stored.model.whole or WholeSource(), place, draws)


def _refuse_idle_keys(scenario: Scenario, draws: Draws) -> None:
    """Which keys can act depends on what the model leaves open."""
    file = scenario.file
    used = draws.used | {"rake_deg"}
    tables = {"fault": file.fault, "recipe": file.recipe or RecipeChoices()}
    idle = [
        f"{name}.{key}"
        for name, table in tables.items()
        for key in table.model_dump(exclude_defaults=True)
        if key not in used
    ]
    if file.patches and "patches" not in used:
        idle.append("patches")
    if idle:
        raise InputError(
            f"has no effect on {scenario.model_id}",
            place=idle[0],
            remedy="Remove it, or write the source out as a recipe or as [[patches]]",
        )


def _by_recipe(scenario: Scenario, fault: ScenarioFault, place: Position, draws: Draws) -> Drawn:
    choices = scenario.file.recipe or RecipeChoices()
    speed_km_s = draws.optional("rupture_velocity_km_s", fault.rupture_velocity_km_s)
    moment_nm = drawing.drawn_moment_nm(scenario, draws)
    sized = partial(
        characterise,
        drawing.drawn_laws(scenario, draws),
        moment_nm=moment_nm,
        length_km=draws.optional("length_km", fault.length_km),
        width_km=draws.optional("width_km", fault.width_km),
        vs_km_s=scenario.rock.vs_km_s,
        density_kg_m3=scenario.rock.density_kg_m3,
        rupture_velocity_km_s=speed_km_s,
        n_asperities=choices.n_asperities or len(choices.asperities) or None,
        long_fault=choices.long_fault,
    )
    source, dip_deg = sized(), draws.value("dip_deg", fault.dip_deg or 0.0)
    too_high = drawing.height_km(source.width_km, dip_deg) / scenario.deepest_km
    if too_high > 1 and fault.length_km is None and fault.width_km is None:
        source = sized(width_km=source.width_km / too_high)
    offsets = (choices.sa_offset_log10, choices.a_offset_log10, choices.s_offset_log10)
    # A size or an offset that the user wrote stays theirs, however unusual.
    is_own = any(offset is not None for offset in offsets) or (fault.length_km and fault.width_km)
    if choices.scatter and not is_own:
        plausible(source)
    draws.used |= {"n_asperities", "asperities", "long_fault"}
    wishes = [*choices.asperities, *[AsperityPlace()] * len(source.asperities)]
    places = [
        (
            draws.filled(f"asperity_{number}_along", wish.along, ANYWHERE, BY_RECIPE),
            draws.filled(f"asperity_{number}_down", wish.down, ANYWHERE, BY_RECIPE),
        )
        for number, wish in enumerate(wishes[: len(source.asperities)], 1)
    ]
    rupture = laid_out(source, _placement(fault, source, place, places, scenario.deepest_km, draws))
    return Drawn(rupture, (False,) * len(rupture.model.patches), source, source.caveats)


def _placement(
    fault: ScenarioFault,
    source: CharacterisedSource,
    place: Position,
    asperities: list[tuple[float, float]],
    deepest_km: float,
    draws: Draws,
) -> Placement:
    strike_deg = draws.value("strike_deg", fault.strike_deg or 0.0)
    dip_deg = draws.value("dip_deg", fault.dip_deg or 0.0)
    height_km = drawing.height_km(source.width_km, dip_deg)
    down = USUAL_DOWN
    if fault.place == "hypocentre":
        down = drawing.usual_down(place.depth_km, height_km, deepest_km)
    start = (
        draws.filled("hypocentre_along", fault.hypocentre_along, USUAL_ALONG, BY_RECIPE),
        draws.filled("hypocentre_down", fault.hypocentre_down, down, BY_RECIPE),
    )
    anchor = start if fault.place == "hypocentre" else (0.5, _PLACES_DOWN_DIP[fault.place])
    drawing.refuse_above_ground(
        f"a fault {source.width_km:.1f} km wide",
        place.depth_km - anchor[1] * height_km,
        'the event, lower fault.width_km, or set fault.place = "top"',
    )
    if anchor != start:
        offset_km = np.subtract(start, anchor) * (source.length_km, source.width_km)
        point_km = offset_km @ np.array(fault_axes(strike_deg, dip_deg)) + (0, 0, place.depth_km)
        place = LocalFrame(place.latitude, place.longitude).to_position(point_km)
    return Placement(
        hypocentre=place,
        strike_deg=strike_deg,
        dip_deg=dip_deg,
        rake_deg=fault.rake_deg,
        start=start,
        asperities=asperities,
    )


def _of_whole_source(
    scenario: Scenario, whole: WholeSource, place: Position, draws: Draws
) -> Drawn:
    """A model without patches is the recipe's source, with as much as the model says of it."""
    fault = scenario.file.fault
    plane = drawing.drawn_orientation(scenario, [whole], draws)
    keys = {
        **dict(zip(("strike_deg", "dip_deg"), plane.wanted, strict=True)),
        "rake_deg": plane.rake_deg,
        "rupture_velocity_km_s": drawing.drawn_speed_km_s(
            scenario, whole.rupture_velocity_km_s, draws
        ),
    }
    # The intraslab recipe finds the fault's area itself.
    if scenario.laws.rupture_area and fault.length_km is None and fault.width_km is None:
        keys |= {"length_km": whole.length_km, "width_km": whole.width_km}
        if area_km2 := whole.rupture_area_km2:
            length_km = whole.length_km or area_km2 / (whole.width_km or math.sqrt(area_km2))
            keys |= {"length_km": length_km, "width_km": whole.width_km or area_km2 / length_km}
    source = _by_recipe(scenario, fault.model_copy(update=keys), place, draws)
    for key in ("asperity_area_km2", "stress_drop_mpa"):
        draws.assumed[key] = Assumed(getattr(source.recipe, key), BY_RECIPE)
    return source


def _of_listed_patches(scenario: Scenario, place: Position, draws: Draws) -> Drawn:
    file = scenario.file
    speed_km_s = draws.optional("rupture_velocity_km_s", file.fault.rupture_velocity_km_s)
    patches = []
    for number, spec in enumerate(file.patches, 1):
        patches.append(_listed(spec, f"patch_{number}_", scenario, place, speed_km_s, draws))
        top_km = float(patches[-1].corners_km()[0, 2])
        drawing.refuse_above_ground(f"patch {number}", top_km, "its start")
    rupture = Rupture.of_cracks(SourceModel(place, tuple(patches)), scenario.rock)
    return Drawn(rupture, tuple(spec.nt is not None for spec in file.patches))


def _listed(
    spec: PatchKeys,
    prefix: str,
    scenario: Scenario,
    hypocentre: Position,
    speed_km_s: float | None,
    draws: Draws,
) -> Patch:
    fault = scenario.file.fault

    def value(key: str, default: float) -> float:
        return draws.value(prefix + key, given(getattr(spec, key), default))

    plane = [draws.optional(key, getattr(fault, key)) for key in ("strike_deg", "dip_deg")]
    strike_deg, dip_deg = value("strike_deg", plane[0] or 0.0), value("dip_deg", plane[1] or 0.0)
    length_km, width_km = value("length_km", 0.0), value("width_km", 0.0)
    usual_km_s = speed_km_s or RUPTURE_OVER_S_VELOCITY * scenario.rock.vs_km_s
    centre_km = np.array([0.0, 0.0, hypocentre.depth_km])
    if spec.start is not None:
        start_km = LocalFrame(hypocentre.latitude, hypocentre.longitude).to_km(spec.start.position)
    else:
        # Offsets lie on the fault's plane, whichever way the patch itself is turned.
        axes = fault_axes(given(plane[0], strike_deg), given(plane[1], dip_deg))
        offset_km = np.array([value("along_strike_km", 0.0), value("down_dip_km", 0.0)])
        start_km = centre_km + offset_km @ np.array(axes)
    nx, nw = spec.nx or 1, spec.nw or 1
    check_subfaults(nx, nw)
    small_event = spec.small_event or next(iter(scenario.small_events), None)
    if spec.nt is not None and small_event is not None:
        small_nm = float(scenario.small_events[small_event].best_moment_nm or 0)
    else:
        crack_nm = crack.circular_moment_nm(value("stress_drop_mpa", 0.0), length_km * width_km)
        small_nm = value("moment_nm", crack_nm) / (nx * nw)
    own_km_s = value("rupture_velocity_km_s", usual_km_s)
    return Patch(
        start_km=tuple(start_km.tolist()),
        strike_deg=strike_deg,
        dip_deg=dip_deg,
        rake_deg=fault.rake_deg,
        length_km=length_km,
        width_km=width_km,
        nx=nx,
        nw=nw,
        nt=spec.nt or 1,
        stress_ratio=value("stress_ratio", 1.0),
        start_subfault=(value("start_along", (nx + 1) / 2), value("start_down", (nw + 1) / 2)),
        rise_time_s=value("rise_time_s", width_km / (2 * own_km_s)),
        rupture_velocity_km_s=own_km_s,
        small_moment_nm=small_nm,
        delay_s=value("delay_s", math.dist(start_km, centre_km) / (speed_km_s or own_km_s)),
        small_event=small_event,
    )
