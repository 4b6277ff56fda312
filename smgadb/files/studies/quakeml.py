"""The catalog's earthquakes as QuakeML."""

import re
from collections.abc import Iterable
from datetime import UTC, datetime, time
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from smgadb.files.declarative.study_parts import StudyEvent
from smgadb.files.events.solutions import without_declaration
from smgadb.physics.units import M_PER_KM

_NAMESPACE = "urn:smgadb"
# Either side of noon, and a day that is local may begin 14 hours earlier or 12 later.
_DAY_UNCERTAINTY_S = 26 * 3600


def has_origin(event: StudyEvent) -> bool:
    return None not in (event.day, event.latitude, event.depth_km)


def write_quakeml(events: Iterable[StudyEvent], path: Path) -> None:
    """QuakeML needs a time: an event known only by its day gets noon, with that uncertainty."""
    from obspy.core.event import Catalog

    catalog = Catalog([_entry(event) for event in events], resource_id="smi:smgadb/events")
    catalog.write(str(path), format="QUAKEML", nsmap={"smgadb": _NAMESPACE})


def _entry(event: StudyEvent) -> Any:
    from obspy.core import event as qml

    def uri(kind: str) -> str:
        return f"smi:smgadb/{kind}/{event.id}"

    origin = qml.Origin(
        resource_id=uri("origin"),
        time=event.time or (event.date and datetime.combine(event.date, time(12), UTC)),
        latitude=event.latitude,
        longitude=(
            (event.longitude or 0) - 360 if (event.longitude or 0) > 180 else event.longitude
        ),
        depth=(event.depth_km or 0) * M_PER_KM,
    )
    if event.time is None:
        origin.time_errors.uncertainty = _DAY_UNCERTAINTY_S
    name = re.sub(r"[\x00-\x1f\ufffe\uffff]", " ", event.name or "")  # which XML cannot hold
    entry = qml.Event(
        resource_id=uri("event"),
        event_type="earthquake",
        event_descriptions=[qml.EventDescription(name, "earthquake name")],
        origins=[origin],
        preferred_origin_id=uri("origin"),
    )
    entry.magnitudes = [
        qml.Magnitude(
            resource_id=uri(scale.lower()), mag=size, magnitude_type=scale, origin_id=uri("origin")
        )
        for scale, size in (("Mw", event.mw), ("Mj", event.jma_magnitude))
        if size is not None
    ]
    entry.preferred_magnitude_id = next((size.resource_id for size in entry.magnitudes), None)
    mechanism = qml.FocalMechanism(resource_id=uri("mechanism"))
    angles = (event.strike_deg, event.dip_deg, event.rake_deg)
    if None not in angles:
        mechanism.nodal_planes = qml.NodalPlanes(nodal_plane_1=qml.NodalPlane(*angles))
    if event.moment_nm:
        mechanism.moment_tensor = qml.MomentTensor(
            resource_id=uri("moment"),
            derived_origin_id=uri("origin"),
            moment_magnitude_id=uri("mw"),
            scalar_moment=event.moment_nm,
        )
    if mechanism.nodal_planes or mechanism.moment_tensor:
        entry.focal_mechanisms = [mechanism]
        entry.preferred_focal_mechanism_id = uri("mechanism")
    extra = {
        "class": event.tectonic_class,
        "jma_magnitude": event.jma_magnitude,
        "date": None if event.time else str(event.date),
    }
    entry.extra = {
        key: {"value": value, "namespace": _NAMESPACE} for key, value in extra.items() if value
    }
    return entry


def own_values(text: str) -> dict[str, dict[str, Any]]:
    """By event id, what `write_quakeml` keeps in its own namespace, to lay over the rest."""
    if _NAMESPACE not in text:
        return {}
    found = {}
    for entry in ElementTree.fromstring(without_declaration(text)).iterfind(".//{*}event"):
        own = entry.iterfind(f"{{{_NAMESPACE}}}*")
        values = {element.tag.partition("}")[2]: element.text for element in own}
        if [scale.text for scale in entry.iterfind("{*}magnitude/{*}type")] == ["Mj"]:
            values["magnitude"] = None
        event_id = entry.get("publicID", "").rpartition("/")[2]
        found[event_id] = values | ({"time": None} if "date" in values else {})
    return found
