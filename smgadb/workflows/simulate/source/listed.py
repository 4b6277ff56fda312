"""A source of the SMGAs that a file lists."""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from smgadb.answers.sources import SourceKind
from smgadb.files.declarative.simulate_source import PatchKeys
from smgadb.physics import crack
from smgadb.physics.geometry import LocalFrame, Position, fault_axes
from smgadb.physics.recipe import RUPTURE_OVER_S_VELOCITY
from smgadb.physics.simulate.rupture import Rupture, check_subfaults
from smgadb.physics.source import Patch, SourceModel
from smgadb.workflows.simulate.source.drawing import Drawn, given, refuse_above_ground
from smgadb.workflows.simulate.source.draws import Draws
from smgadb.workflows.simulate.source.earthquake import Earthquake


@dataclass(frozen=True)
class ListedPatches:
    kind: ClassVar[SourceKind] = "SMGAs"

    quake: Earthquake
    patches: list[PatchKeys]

    def draw(self, place: Position, draws: Draws) -> Drawn:
        quake = self.quake
        speed_km_s = draws.optional("rupture_velocity_km_s", quake.fault.rupture_velocity_km_s)
        patches = []
        for number, spec in enumerate(self.patches, 1):
            patches.append(_draw_patch(spec, f"patch_{number}_", quake, place, speed_km_s, draws))
            refuse_above_ground(
                f"patch {number}", float(patches[-1].corners_km()[0, 2]), "its start"
            )
        strike_deg, dip_deg = (
            given(draws.optional(key, quake.angle(key)), getattr(patches[0], key))
            for key in ("strike_deg", "dip_deg")
        )
        return Drawn(
            Rupture.of_cracks(SourceModel(place, tuple(patches)), quake.rock),
            (strike_deg, dip_deg, patches[0].rake_deg),
            divided=frozenset(n for n, spec in enumerate(self.patches) if spec.nt is not None),
        )


def _draw_patch(
    spec: PatchKeys,
    prefix: str,
    quake: Earthquake,
    hypocentre: Position,
    speed_km_s: float | None,
    draws: Draws,
) -> Patch:
    def value(key: str, default: float) -> float:
        return draws.value(prefix + key, given(getattr(spec, key), default))

    plane = [draws.optional(key, quake.angle(key)) for key in ("strike_deg", "dip_deg")]
    strike_deg, dip_deg = value("strike_deg", plane[0] or 0.0), value("dip_deg", plane[1] or 0.0)
    length_km, width_km = value("length_km", 0.0), value("width_km", 0.0)
    usual_km_s = speed_km_s or RUPTURE_OVER_S_VELOCITY * quake.rock.vs_km_s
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
    small_event = spec.small_event or next(iter(quake.small_events), None)
    if spec.nt is not None and small_event is not None:
        small_nm = float(quake.small_events[small_event].best_moment_nm or 0)
    else:
        crack_nm = crack.circular_moment_nm(value("stress_drop_mpa", 0.0), length_km * width_km)
        small_nm = value("moment_nm", crack_nm) / (nx * nw)
    own_km_s = value("rupture_velocity_km_s", usual_km_s)
    return Patch(
        start_km=tuple(start_km.tolist()),
        strike_deg=strike_deg,
        dip_deg=dip_deg,
        rake_deg=quake.angle("rake_deg"),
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
