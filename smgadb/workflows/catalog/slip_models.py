"""A slip model as a study: its figures, credited to its authors, with its header mended."""

import math
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from smgadb.errors import warn
from smgadb.files.declarative.base import validate
from smgadb.files.declarative.study import Study
from smgadb.files.declarative.study_parts import reference_id
from smgadb.files.slip.labels import EDITIONS_DIFFER, FileLabel, slip_labels, slip_papers
from smgadb.files.slip.model import SlipModel
from smgadb.files.slip.reading import read_slip_model
from smgadb.physics.geometry import Position, wrapped_deg
from smgadb.storage import published
from smgadb.workflows.catalog.slip_figures import Table, known, rupture_figures

_PROVIDERS: dict[str, Table] = {
    "SRCMOD": {
        "url": "http://equake-rc.info/srcmod",
        "credit": "SRCMOD (Mai and Thingbaijam 2014, Seismological Research Letters 85, 1348-1357)",
        "cites": [
            {
                "reference": "Mai and Thingbaijam 2014",
                "authors": ["Mai, P. M.", "Thingbaijam, K. K. S."],
                "year": 2014,
                "title": "SRCMOD: An online database of finite-fault rupture models",
                "journal": "Seismological Research Letters",
                "volume": "85",
                "pages": "1348-1357",
                "doi": "10.1785/0220140077",
            }
        ],
    },
    "USGS": {"credit": "U.S. Geological Survey"},
    "GeoNet": {"credit": "GeoNet and its sponsors EQC, GNS Science and LINZ"},
}
_PRECEDENCE = 4
_LABELLED = {"printed_in": "slip-model-labels.toml", "status": "model-labelled"}


def study_of_slip_file(path: Path, study_id: str | None = None) -> Study:
    """The study of an FSP, `.param` or SRF file; the published one, if the file is a copy of it.

    `study_id` names the study of a file that has no tag, which is else named after the file.
    """
    slip = read_slip_model(path, quiet=True)
    study = study_of_slip_model(slip, path, study_id if slip.tag == path.stem else None)
    for tag in slip_labels().originals_of(slip.tag):
        original = published.slip_study(tag)
        if _same_slip(study, original):
            warn(
                f"{path}: {slip.tag} is another edition of the published model "
                f"{original.models[0].id}, and is not added. Change its EventTAG to keep both"
            )
            return original
    if not slip_labels().event_of(str(study.models[0].tag)):
        for mend in slip.mends:
            warn(f"{path}: {mend}")
    return study


def _same_slip(first: Study, second: Study) -> bool:
    wholes = [vars(study.models[0].whole) for study in (first, second)]
    return all(
        math.isclose(wholes[0][key], wholes[1][key], rel_tol=EDITIONS_DIFFER)
        for key in ("rupture_area_km2", "mean_slip_m")
    )


def study_of_slip_model(slip: SlipModel, path: Path, study_id: str | None = None) -> Study:
    files = slip_labels().files
    tag = files.get(slip.tag, FileLabel()).tag_by_segments.get(len(slip.segments), slip.tag)
    label = files.get(tag, FileLabel())
    slip = _restored(replace(slip, tag=tag), label)
    model = {
        "id": study_id or label.model or reference_id(slip.reference or tag),
        "method": "slip-inversion",
        "reference": slip.reference,
        "tag": tag,
        "stress_drop_formula": "asperity",
        "data_kinds": slip.data_kinds,
        "caveat": label.caveat,
        "printed_in": tag,
        "status": "derived",
        "note": " ".join(filter(None, (label.note, *slip.mends))) or None,
        **known(vs_km_s=slip.vs_km_s),
        **rupture_figures(slip),
    }
    model["whole"]["provenance"] |= _restored_keys(label, "moment_nm", "rake_deg")
    provider = label.provider or slip.provider or ""
    event = slip_labels().event_of(tag)
    study = {
        "id": study_id or f"{provider} {tag}",
        "precedence": _PRECEDENCE + bool(event and event.tags[0] != tag),
        **_PROVIDERS.get(provider, {}),
        **({} if study_id else _citation(slip, event.name if event else None)),
        "events": [_event(slip, label)],
        "models": [model],
    }
    return validate(study, Study, path)


def _restored(slip: SlipModel, label: FileLabel) -> SlipModel:
    slip = replace(
        slip,
        reference=label.reference or slip.reference,
        day=label.date or slip.day,
        moment_nm=label.moment_nm or slip.moment_nm,
    )
    if label.rake_deg is not None:
        unraked = tuple(replace(segment, rake_deg=None) for segment in slip.segments)
        slip = replace(slip, rake_deg=label.rake_deg, segments=unraked)
    if label.latitude is None or label.longitude is None:
        return slip
    # The subfaults were placed from the wrong epicentre, and move with it.
    wrong = slip.hypocentre
    segments = []
    for segment in slip.segments:
        latitude = segment.latitude - wrong.latitude + label.latitude
        widening = np.cos(np.radians(segment.latitude)) / np.cos(np.radians(latitude))
        longitude = label.longitude + wrapped_deg(segment.longitude - wrong.longitude) * widening
        segments.append(replace(segment, latitude=latitude, longitude=longitude))
    hypocentre = Position(label.latitude, label.longitude, wrong.depth_km)
    return replace(slip, hypocentre=hypocentre, segments=tuple(segments))


def _restored_keys(label: FileLabel, *keys: str) -> Table:
    source = {"status": "restored", "note": label.note}
    return {key: source for key in keys if getattr(label, key) is not None}


def _event(slip: SlipModel, label: FileLabel) -> Table:
    event: Table = {
        "name": f"{slip.day.year} {slip.event_name}" if slip.day else slip.event_name,
        "date": slip.day,
        **slip.hypocentre._asdict(),
        "magnitude": slip.magnitude and round(slip.magnitude, 6),
        "moment_nm": slip.moment_nm,
        "moment_source": slip.reference,
        **known(strike_deg=slip.strike_deg, dip_deg=slip.dip_deg, rake_deg=slip.rake_deg),
        "printed_in": slip.tag,
        "status": "printed",
        "provenance": _restored_keys(
            label, "date", "moment_nm", "latitude", "longitude", "rake_deg"
        ),
    }
    if labelled := slip_labels().event_of(slip.tag):
        event |= labelled.model_dump(exclude={"tags"})
        if labelled.tectonic_class or labelled.setting:
            event["provenance"]["setting" if labelled.setting else "class"] = _LABELLED
    return event


def _citation(slip: SlipModel, event_name: str | None) -> Table:
    """The paper where it is known, else what the file's header says of it."""
    authors, year = authors_and_year(slip.reference or "")
    title = f"Slip model {slip.tag}" + (f" ({event_name})" if event_name else "")
    stated = {"authors": authors, "year": year, "title": title}
    # Authors and a year tell a paper only among the files that the catalog knows.
    paper = slip_papers().paper_of(slip.reference) if event_name else None
    if paper is None:
        return stated
    found = paper.model_dump(exclude={"reference", "read_in"}, exclude_defaults=True)
    # Beside a journal, the stand-in title would pass for the paper's own.
    return stated | {"title": None} | found


def authors_and_year(reference: str) -> tuple[list[str], int | None]:
    """
    >>> authors_and_year("Hartzell et al. (1994)")
    (['Hartzell', 'others'], 1994)
    """
    names = reference.partition("(")[0].replace("et al.", "and others")
    year = re.search(r"\b(1[89]|20)\d\d(?!\d)", reference)
    return [name.strip() for name in names.split(" and ") if name.strip()], year and int(year[0])
