"""Models side by side."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import cast

from smgadb.answers.compare import CompareAnswer
from smgadb.errors import InputError, counted
from smgadb.files.declarative.report import ComparisonRequest
from smgadb.files.serialize import plain
from smgadb.files.slip.model import SlipModel
from smgadb.files.slip.reading import read_slip_model
from smgadb.physics.geometry import LocalFrame
from smgadb.storage.catalog.ids import find_id, list_event_models
from smgadb.storage.catalog.summaries import read_patch_summaries
from smgadb.storage.selecting import Row
from smgadb.storage.workspace import Connection
from smgadb.workflows.catalog.sources import CatalogModel, catalog_models
from smgadb.workflows.compare.consistency import RESTORED_CAVEAT, model_rows
from smgadb.workflows.compare.placement import Place, SlipCells, pair_rows, places_of

_MODEL_KEYS = (
    *("model_id", "method", "mw", "moment_nm", "n_patches", "asperity_area_km2"),
    *("rupture_area_km2", "stress_drop_mpa", "patch_moment_nm"),
)
_PREDICTION_KEYS = (
    *("model_id", "vs_km_s", "predicted_level_nm_s2", "observed_level_nm_s2", "level_ratio"),
    *("pulse_width_s", "pulse_area_km2", "pulse_moment_nm", "pulse_moment_ratio"),
)
_PATCH_KEYS = {"length_km", "width_km", "slip_m", "delay_s"}


@dataclass(frozen=True, eq=False)
class ModelComparison:
    """`rows` are those of `model_rows`; `patches` and `places` run together."""

    models: list[CatalogModel]
    rows: list[Row]
    patches: list[Row]
    places: list[Place]
    slip: SlipModel | None = None

    @cached_property
    def cells(self) -> SlipCells | None:
        if self.slip is None:
            return None
        return SlipCells.of(self.slip.segments, LocalFrame(*self.slip.hypocentre[:2]))

    @cached_property
    def pairs(self) -> list[Row]:
        """The overlapping first, and then the nearest."""
        rows = pair_rows(self.places)
        return sorted(rows, key=lambda row: (-(row["overlap_km2"] or 0), row["distance_km"]))

    @cached_property
    def on_slip(self) -> list[Row]:
        return list(filter(None, map(self.cells.under, self.places))) if self.cells else []

    @property
    def summary(self) -> str:
        sentences = filter(None, (self._slip_sentence(), self._overlap_sentence()))
        return " ".join(sentences) or f"{self.models[0].id} is set against its earthquake alone."

    @property
    def caveats(self) -> list[str]:
        caveats = model_caveats(self.rows, self.places, {m.id: m.id for m in self.models})
        if self.slip is None and any(place.known == "centre only" for place in self.places):
            caveats.append(
                "Of a slip model's asperities the catalog keeps the place and the size, not the "
                "true outline, so no overlap is given. `smgadb compare --slip-model FILE` draws "
                "the slip itself."
            )
        return caveats

    def _overlap_sentence(self) -> str | None:
        judged = [row for row in self.pairs if row["overlap_km2"] is not None]
        shared = [row for row in judged if row["overlap_km2"]]
        if shared:
            most = max(shared, key=lambda row: row["overlap_fraction"])
            verb = "overlaps" if len(shared) == 1 else "overlap"
            return (
                f"Of {counted(len(judged), 'pair')} of outlined patches, {len(shared)} "
                f"{verb}: by up to {most['overlap_fraction']:.0%} of "
                f"the smaller patch, on planes {most['off_plane_km']:.1f} km apart."
            )
        if judged:
            nearest_km = judged[0]["distance_km"]
            return f"No patches overlap; the nearest centres are {nearest_km:.1f} km apart."
        if self.slip or len(self.models) == 1:
            return None
        if self.pairs:
            return (
                f"The nearest patches have centres {self.pairs[0]['distance_km']:.1f} km apart; "
                "without the outlines of both, their overlap is unknown."
            )
        return "Fewer than two of the models place their patches, so no overlap is known."

    def _slip_sentence(self) -> str | None:
        if self.slip is None:
            return None
        covered = [row for row in self.on_slip if row["slip_over_mean"] is not None]
        if not covered:
            return f"No outlined patch lies on the slip model {self.slip.tag}."
        best = max(covered, key=lambda row: row["slip_over_mean"])
        return (
            f"{best['fraction_on_asperities']:.0%} of patch {best['patch']} of {best['model_id']} "
            f"lies on the asperities of {self.slip.tag}, and the slip under it is "
            f"{best['slip_over_mean']:.1f} times the mean."
        )

    def record(self) -> CompareAnswer:
        record = {
            "summary": self.summary,
            "models": [{key: row[key] for key in _MODEL_KEYS} for row in self.rows],
            "patches": self.patches,
            "overlaps": self.pairs,
            "on_slip_model": self.on_slip,
            "predictions": [{key: row[key] for key in _PREDICTION_KEYS} for row in self.rows],
        }
        return cast(CompareAnswer, plain(record))


def compare_models(connection: Connection, request: ComparisonRequest) -> ModelComparison:
    named = (model_id for text in request.models for model_id in _models_named(connection, text))
    model_ids = list(dict.fromkeys(named))
    rows = model_rows(connection, model_ids, request.pulse_width_s, request.vs_km_s)
    if request.pulse_width_s and len({row["event_id"] for row in rows}) > 1:
        raise InputError(
            "one pulse width cannot serve several earthquakes",
            remedy="Compare the models of one event at a time",
        )
    models = catalog_models(connection, model_ids)
    places = [place for model in models for place in places_of(model)]
    patches = patch_rows(connection, models, places)
    slip = read_slip_model(request.slip_model) if request.slip_model else None
    return ModelComparison(models, rows, patches, places, slip)


def model_caveats(
    rows: Sequence[Row], places: Sequence[Place], names: Mapping[str, str]
) -> list[str]:
    """What to know of these models; `names` says what to call them."""
    caveats = []
    if unplaced := dict.fromkeys(names[p.model_id] for p in places if p.centre is None):
        caveats.append(
            f"The position of patches is left open in {', '.join(unplaced)}; none is invented."
        )
    if any(row["level_ratio"] and row["level_is_restored"] for row in rows):
        caveats.append(RESTORED_CAVEAT)
    assumed = {r["vs_km_s"] for r in rows if r["vs_is_assumed"] and r["predicted_level_nm_s2"]}
    if assumed:
        speeds = " or ".join(f"{speed:g}" for speed in sorted(assumed))
        caveats.append(f"Where a study gives no S velocity, A is predicted with {speeds} km/s.")
    if any(row["synthetic"] for row in rows):
        caveats.append("Some of these models come from synthetic data.")
    return caveats


def patch_rows(
    connection: Connection, models: Sequence[CatalogModel], places: Sequence[Place]
) -> list[Row]:
    found = read_patch_summaries(connection, (model.id for model in models))
    summaries = {(row.pop("model_id"), row.pop("number")): row for row in found}
    stated = (patch for model in models for patch in model.model.patches)
    return [
        {"model_id": place.model_id, "patch": place.number}
        | summaries[place.model_id, place.number]
        | patch.model_dump(include=_PATCH_KEYS)
        | {"position": place.known}
        for place, patch in zip(places, stated, strict=True)
    ]


def _models_named(connection: Connection, text: str) -> list[str]:
    kind, found = find_id(connection, text, "model", "event")
    if kind == "model":
        return [found]
    model_ids = list_event_models(connection, found)
    if not model_ids:
        raise InputError(
            f"the event {found} has no source model", remedy="List the models with `smgadb models`"
        )
    return model_ids
