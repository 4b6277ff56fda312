"""The catalog's earthquakes that meet some conditions, as one point each."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

from smgadb.errors import counted, shortlist
from smgadb.files.declarative.report import FitRequest, Subset, words_of
from smgadb.files.slip.labels import EDITIONS_DIFFER, slip_labels
from smgadb.storage.catalog.ids import find_id
from smgadb.storage.catalog.law_values import LawValue, read_law_values
from smgadb.storage.catalog.query import Selection
from smgadb.storage.runs import read_finishing_times_s
from smgadb.storage.workspace import Connection
from smgadb.workflows.scaling.relations import RELATIONS

_BEST_TO_WORST = (None, "resolved", "unchecked", "prior", "unresolved")
_NOT_RESOLVED, _REPEATED, _COPY = "not resolved", "repeated run", "copy of a published model"


class LawPoint(NamedTuple):
    """An earthquake's arithmetic means over its `values`."""

    event_id: str
    name: str
    moment_nm: float
    depth_km: float | None
    value: float
    values: tuple[LawValue, ...]

    @property
    def mine(self) -> bool:
        return any(each.mine for each in self.values)

    @property
    def verdict(self) -> str | None:
        return max((each.verdict for each in self.values), key=_BEST_TO_WORST.index)

    @property
    def model_ids(self) -> list[str]:
        return [each.model_id for each in self.values if each.model_id]


@dataclass(frozen=True)
class LawPoints:
    """Only the `fitted` points enter a law. `left_out` holds the values that are in no point."""

    fitted: list[LawPoint]
    overlaid: list[LawPoint]
    excluded: list[LawPoint]
    left_out: list[LawValue]

    @property
    def reasons(self) -> Counter[str]:
        return Counter(str(each.left_out) for each in self.left_out)

    @property
    def caveats(self) -> list[str]:
        """What the user should know about their own estimates and models."""
        used = [each for point in self.fitted for each in point.values]
        caveats = []
        if unchecked := [each for each in used if each.verdict == "unchecked"]:
            caveats.append(
                f"The law uses {_name_models(unchecked, 'unchecked estimate')}, stored before "
                "estimates said what their records resolve. Estimate again to check, or leave "
                "your own models out with --published."
            )
        if unsure := [each for each in used if each.verdict in ("prior", "unresolved")]:
            caveats.append(f"As asked, the law uses {_name_models(unsure, 'unresolved estimate')}.")
        if unused := [each for each in self.left_out if each.left_out == _NOT_RESOLVED]:
            caveats.append(
                f"The law leaves out {_name_models(unused, 'estimate')} whose records do not "
                "resolve the quantity. --include-unresolved takes such values in."
            )
        doubted = {each.tag for each in self.left_out if each.tag and not each.mine}
        if copies := [each for each in used if each.mine and each.tag in doubted]:
            caveats.append(
                f"The law uses {_name_models(copies, 'model')} of yours. Its published edition is "
                "left out of laws, and `smgadb show` of that one says why."
            )
        return caveats


def build_selection(subset: Subset, **instead: Any) -> Selection:
    """The subset as a choice of models. Synthetic ones are never chosen."""
    filters = {key: getattr(subset, key) for key in Subset.model_fields if key != "exclude"}
    filters |= instead
    if "all" in words_of(filters["method"]):
        del filters["method"]
    return Selection(**filters, synthetic=False)


def excluded_ids(connection: Connection, subset: Subset, known: Iterable[str] = ()) -> set[str]:
    """The events that `exclude` names. Ids that are `known` need no look-up."""
    exact = set(subset.exclude).intersection(known)
    return exact | {find_id(connection, t, "event")[1] for t in subset.exclude if t not in exact}


def event_points(connection: Connection, request: FitRequest) -> LawPoints:
    """The points of a law, by rising moment."""
    values = _join_published_events(_values(connection, request))
    excluded = excluded_ids(connection, request, (each.event_id for each in values))
    settings = words_of(request.tectonic_class)
    roles: dict[str, list[LawValue]] = {"fitted": [], "overlaid": [], "excluded": []}
    left_out = []
    for each in values:
        if each.left_out and each.left_out not in settings:
            left_out.append(each)
        elif each.mine and request.overlay_mine:
            roles["excluded" if each.event_id in excluded else "overlaid"].append(each)
        elif each.verdict in ("prior", "unresolved") and not request.include_unresolved:
            left_out.append(each._replace(left_out=_NOT_RESOLVED))
        else:
            roles["excluded" if each.event_id in excluded else "fitted"].append(each)
    points = {}
    for role, members in roles.items():
        members, copies = _part_copies(members)
        kept, repeated = _one_run_each(connection, members)
        points[role] = _averaged(kept)
        left_out += copies + repeated
    return LawPoints(**points, left_out=left_out)


def _values(connection: Connection, request: FitRequest) -> list[LawValue]:
    """For the observed level, a method or a kind of data keeps the events with such a model."""
    relation = RELATIONS[request.law]
    method = request.method or relation.default_method
    instead = {"mine": None} if request.overlay_mine else {}
    with_models = None
    if relation.column:
        selection = build_selection(request, method=method, **instead)
    else:
        selection = build_selection(request, method=None, data_kind=None, **instead)
        if method != "all" or request.data_kind:
            with_models = build_selection(Subset(), method=method, data_kind=request.data_kind)
    return read_law_values(connection, relation.column, selection, relation.by_depth, with_models)


def _join_published_events(values: list[LawValue]) -> list[LawValue]:
    """A slip model that was imported before the catalog gained it has an event of its own.

    Its tag tells the published earthquake, with which it makes one point.
    """
    published = {each.event_id: each.name for each in values if not each.mine}
    joined = []
    for each in values:
        label = slip_labels().event_of(each.tag) if each.mine and each.tag else None
        if label and label.id in published:
            each = each._replace(event_id=label.id, name=published[label.id])
        joined.append(each)
    return joined


def _part_copies(values: list[LawValue]) -> tuple[list[LawValue], list[LawValue]]:
    """The values that count, and those of the user's that only repeat a published model's."""
    published = {each.tag: each.value for each in values if each.tag and not each.mine}
    kept, copies = [], []
    for each in values:
        original = published.get(each.tag) if each.mine and each.tag else None
        if original and math.isclose(each.value, original, rel_tol=EDITIONS_DIFFER):
            copies.append(each._replace(left_out=_COPY))
        else:
            kept.append(each)
    return kept, copies


def _one_run_each(
    connection: Connection, values: list[LawValue]
) -> tuple[list[LawValue], list[LawValue]]:
    """The values that count, and the repeats: of an earthquake's runs, the latest of the best."""
    runs = [each for each in values if each.run_id]
    if not runs:
        return values, []
    finished = read_finishing_times_s(connection, (each.run_id for each in runs))
    runs.sort(key=lambda r: (_BEST_TO_WORST.index(r.verdict), -finished.get(r.run_id, 0)))
    best: dict[tuple[str, str | None], LawValue] = {}
    repeated = []
    for run in runs:
        if best.setdefault((run.event_id, run.method), run) is not run:
            repeated.append(run._replace(left_out=_REPEATED))
    return [*(each for each in values if not each.run_id), *best.values()], repeated


def _averaged(values: list[LawValue]) -> list[LawPoint]:
    by_event = defaultdict(list)
    for each in values:
        by_event[each.event_id].append(each)
    points = [
        LawPoint(
            event_id,
            group[0].name,
            sum(each.moment_nm for each in group) / len(group),
            group[0].depth_km,
            sum(each.value for each in group) / len(group),
            tuple(group),
        )
        for event_id, group in by_event.items()
    ]
    return sorted(points, key=lambda point: (point.moment_nm, point.event_id))


def _name_models(values: list[LawValue], noun: str) -> str:
    names = shortlist([str(each.model_id) for each in values], 3)
    return f"{counted(len(values), noun)} ({names})"
