"""A slip model, laid on the plane of an estimate."""

from typing import NamedTuple

import numpy as np

from smgadb.errors import InputError
from smgadb.files.declarative.estimate import EstimateFile
from smgadb.files.slip.reading import read_slip_model
from smgadb.physics.geometry import LocalFrame, fault_axes
from smgadb.physics.units import Array
from smgadb.workflows.compare.placement import SlipCells
from smgadb.workflows.estimate.priors import rupture_reach_km

_LEAST_REACH_KM = 50.0


class SlipOnPlane(NamedTuple):
    """Cells' slip, and their corners (cells, 4, 2) along strike and down dip of the hypocentre."""

    name: str
    corners_km: Array
    slip_m: Array


def slip_beneath(file: EstimateFile) -> SlipOnPlane | None:
    """The file's slip model, if it names one. Where its segments overlap, the most slip is last."""
    if file.slip_model is None:
        return None
    model, event = read_slip_model(file.slip_model), file.event
    cells = SlipCells.of(model.segments, LocalFrame(event.latitude, event.longitude))
    offsets_km = cells.corners_km - (0, 0, event.depth_km)
    nearest_km = float(np.linalg.norm(offsets_km, axis=-1).min())
    if nearest_km > max(rupture_reach_km(model.moment_nm), _LEAST_REACH_KM):
        raise InputError(
            f"{file.slip_model.name} lies {nearest_km:.0f} km from the hypocentre",
            place="slip_model",
            remedy="Give a slip model of this earthquake",
        )
    plane = np.array(fault_axes(file.fault.strike_deg, file.fault.dip_deg)).T
    order = np.argsort(cells.slip_m, kind="stable")
    return SlipOnPlane(model.reference or model.tag, offsets_km[order] @ plane, cells.slip_m[order])
