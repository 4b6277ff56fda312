"""Whether the catalog's models run by their ids, and whether they keep their moments."""

import argparse
import random
import re
import tempfile
import time
import warnings
from pathlib import Path
from typing import Any

import numpy as np

import smgadb
from benchmarks.printing import show
from smgadb.files.slip.reading import read_slip_model
from smgadb.physics.simulate.dip import far_field_spectra
from smgadb.physics.slip import potency_m_km2
from smgadb.physics.units import M2_PER_KM2, M_PER_KM
from smgadb.workflows.simulate.plan import plan_simulation

# An SMGA model's own moment is that of its patches, where the study gives them moments.
_MODELS = """
    SELECT model_id, latitude, longitude,
        coalesce(CASE WHEN method = 'egf' THEN patch_moment_nm END, moment_nm) AS moment_nm
    FROM model_summary WHERE method IN ('egf', 'slip-inversion') AND published ORDER BY model_id
"""
_TOLERANCE = 0.1
_LONG_PERIOD_HZ = 1e-5


def two_line_file(model: Any, folder: Path) -> Path:
    """The model's id, and a site some 50 km north of its epicentre."""
    latitude, longitude = np.nan_to_num([model.latitude + 0.45, model.longitude])
    path = folder / "model.toml"
    site = f'{{ name = "A", latitude = {latitude:.3f}, longitude = {longitude:.3f} }}'
    path.write_text(f'model = "{model.model_id}"\nsites = [{site}]\n', encoding="utf-8")
    return path


def catalog_models(db: Path | None) -> list[Any]:
    return list(smgadb.sql(_MODELS, db=db).itertuples())


def checked(models: list[Any], folder: Path, db: Path | None) -> dict[str, Any]:
    refused, seconds = [], []
    for model in models:
        began_s = time.process_time()
        try:
            smgadb.check(two_line_file(model, folder), db=db)
        except smgadb.InputError as error:
            refused.append({"model_id": model.model_id, "cause": error.cause})
        seconds.append(time.process_time() - began_s)
    return {
        "n_models": len(models),
        "share_that_checks": 1 - len(refused) / len(models),
        "median_check_cpu_s": float(np.median(seconds)),
        "longest_check_cpu_s": max(seconds[1:], default=seconds[0]),
        "refused": refused,
    }


def moment_ratios(model: Any, folder: Path, db: Path | None) -> dict[str, float]:
    """Over the catalog's moment: the result's, the written slip's, and the summed subfaults'."""
    path = two_line_file(model, folder)
    result = smgadb.simulate(path, out=folder / "out", db=db, workers=1)
    member = plan_simulation(path, None, db).members[result.data["typical_realisation"] - 1]
    jitters = member.jitters(member.stochastic, 1.0, seed=1)
    spectra = far_field_spectra(member.stochastic, jitters, np.array([_LONG_PERIOD_HZ]), 100)
    written = result.folder / "source.fsp"
    layer = re.search(r"g/cm\^3\]\n%(.*)", written.read_text(encoding="utf-8"))
    assert layer is not None
    vs_km_s, density_g_cm3 = map(float, layer[1].split()[2:])
    rigidity_pa = 1000 * density_g_cm3 * (vs_km_s * M_PER_KM) ** 2
    moments_nm = {
        "result": result.data["source"]["moment_nm"],
        "written_slip": rigidity_pa
        * potency_m_km2(read_slip_model(written, quiet=True).segments)
        * M2_PER_KM2,
        "summed_subfaults": float(np.abs(spectra.sum(axis=0)).mean()),
    }
    return {key: moment_nm / model.moment_nm for key, moment_nm in moments_nm.items()}


def simulated(models: list[Any], folder: Path, db: Path | None) -> dict[str, Any]:
    rows = []
    for model in models:
        began_s = time.process_time()
        try:
            ratios = moment_ratios(model, folder, db)
        except smgadb.InputError:
            ratios = {"result": 0.0}
        error = max(abs(ratio - 1) for ratio in ratios.values())
        cpu_s = time.process_time() - began_s
        rows.append({"model_id": model.model_id, **ratios, "error": error, "cpu_s": cpu_s})
    return {
        "n_simulated": len(rows),
        "n_within_10_percent": sum(row["error"] <= _TOLERANCE for row in rows),
        "largest_error": max(row["error"] for row in rows),
        "sample": rows,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", type=int, help="how many models to check; default: all")
    parser.add_argument("--simulate", type=int, default=30, help="how many to simulate")
    parser.add_argument("--seed", type=int, default=1, help="of both samples")
    parser.add_argument("--json", action="store_true")
    options = parser.parse_args()
    warnings.simplefilter("ignore", smgadb.SmgadbWarning)
    figures: dict[str, Any] = {}
    with tempfile.TemporaryDirectory() as name:
        folder, db = Path(name), Path(name) / "workspace"
        models = catalog_models(db)
        random.Random(options.seed).shuffle(models)
        if options.check != 0:
            figures |= checked(models[: options.check], folder, db)
        if options.simulate:
            figures |= simulated(models[: options.simulate], folder, db)
    show(figures, options.json)


if __name__ == "__main__":
    main()
