"""What a model's patches predict of the whole earthquake, by Sasatani et al. (2006), eq. 6 to 8."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from smgadb.physics.asperity_model import asperity_model_moment_nm, pulse_rupture_area_km2
from smgadb.physics.crack import short_period_level_nm_s2
from smgadb.physics.recipe import RUPTURE_OVER_S_VELOCITY, USUAL_ROCK
from smgadb.storage.catalog.summaries import read_model_summaries, read_patch_summaries
from smgadb.storage.selecting import Row
from smgadb.storage.workspace import Connection

RESTORED_CAVEAT = (
    "The exponents of the levels in Sasatani et al. (2006) are illegible in the copy read and were "
    "restored from this same equation, so their agreement to within a power of ten is no "
    "independent test of it."
)


def model_rows(
    connection: Connection,
    model_ids: Sequence[str],
    pulse_width_s: float | None = None,
    vs_km_s: float | None = None,
) -> list[Row]:
    """Rows of `model_summary`, in order, with the level and the moment that the patches predict.

    The S velocity is `vs_km_s`, else the study's, else the usual one of the class. The pulse width
    is `pulse_width_s`, else the duration of the event's teleseismic models.
    """
    patches = defaultdict(list)
    for patch in read_patch_summaries(connection, model_ids):
        patches[patch["model_id"]].append((patch["area_km2"], patch["stress_drop_mpa"]))
    rows = {row["model_id"]: row for row in read_model_summaries(connection, model_ids)}
    for model_id, row in rows.items():
        stated = vs_km_s or row["vs_km_s"]
        row["vs_km_s"] = stated or USUAL_ROCK.get(row["tectonic_class"], (None,))[0]
        row["vs_is_assumed"] = stated is None and row["vs_km_s"] is not None
        row["pulse_width_s"] = pulse_width_s or row["pulse_width_s"]
        row.update(_predictions(row, patches[model_id]))
    return [rows[model_id] for model_id in model_ids]


def _predictions(row: Row, patches: list[tuple[Any, Any]]) -> Row:
    level = area_km2 = moment_nm = None
    if row["vs_km_s"] and row["pulse_width_s"]:
        velocity_km_s = RUPTURE_OVER_S_VELOCITY * row["vs_km_s"]
        area_km2 = pulse_rupture_area_km2(row["pulse_width_s"], velocity_km_s)
    # A slip model's asperities come from long periods, and say nothing of the short.
    if row["vs_km_s"] and row["method"] != "slip-inversion" and patches and all(map(all, patches)):
        areas_km2, stresses_mpa = zip(*patches, strict=True)
        level = short_period_level_nm_s2(areas_km2, stresses_mpa, row["vs_km_s"])
        moment_nm = area_km2 and asperity_model_moment_nm(area_km2, areas_km2, stresses_mpa)
    observed = row["observed_level_nm_s2"]
    return {
        "predicted_level_nm_s2": level,
        "level_ratio": level and observed and level / observed,
        "pulse_area_km2": area_km2,
        "pulse_moment_nm": moment_nm,
        "pulse_moment_ratio": moment_nm and row["moment_nm"] and moment_nm / row["moment_nm"],
    }
