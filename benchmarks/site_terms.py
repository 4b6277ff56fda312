"""Whether site terms improve the prediction of an earthquake that they were not learnt from.

`ridgecrest` leaves out one of four earthquakes, learns terms from the records of the other
three, and simulates it without and with them. `california` tries the same shrinkage on peaks and
response spectra, at the few stations that two of the flatfile's earthquakes share. Figures are of
log10(observed / predicted). The records are in `SMGADB_TEST_DATA`. It takes about a minute.
"""

import argparse
import tempfile
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import smgadb
from benchmarks import scores, targets
from benchmarks.printing import show
from smgadb.files.output import OutputFolder
from smgadb.physics.simulate.measuring import horizontal
from smgadb.physics.site_terms import station_terms, usual_sigmas_ln
from smgadb.workflows.parallel import Execution
from smgadb.workflows.simulate.observed import residuals
from smgadb.workflows.simulate.plan import plan_simulation
from smgadb.workflows.simulate.run import run_simulation

# From the Southern California Seismic Network. Two aftershocks have only a local magnitude.
RIDGECREST_EVENTS = pd.DataFrame(
    [
        ("ci38457511", "2019-07-06T03:19:53.04Z", 35.7695, -117.5993, 8.0, 7.1),
        ("ci37219164", "2019-07-06T03:23:50.72Z", 35.8032, -117.6178, 11.44, 4.84),
        ("ci37219172", "2019-07-06T03:25:27.97Z", 35.8607, -117.6708, 10.32, 4.61),
        ("ci38548295", "2019-07-12T13:11:38.00Z", 35.6368, -117.5862, 9.44, 4.9),
    ],
    columns=["id", "time", "latitude", "longitude", "depth_km", "magnitude"],
)
RIDGECREST: dict[str, Any] = {
    "event": {"class": "crustal", **RIDGECREST_EVENTS.iloc[0]},
    "fault": {"strike_deg": 322, "dip_deg": 90},
}
# Each measure, and the frequency whose scatter stands for it.
_MEASURES_HZ = {
    "pga_m_s2": 5.0,
    "pgv_m_s": 1.0,
    "psa_0.3s_m_s2": 1 / 0.3,
    "psa_1s_m_s2": 1.0,
    "psa_3s_m_s2": 1 / 3,
}


def ridgecrest(data: Path) -> dict[str, Any]:
    records, events = data / "records/ridgecrest-2019-three", RIDGECREST_EVENTS
    peaks = []
    with tempfile.TemporaryDirectory() as name:
        folder, table = Path(name), Path(name, "terms.csv")
        # The other two lie in the coda, whose peaks are not theirs. Only their spectra are tried.
        for index in (0, 3):
            others = events.drop(index)
            smgadb.site_terms(RIDGECREST, events=others, records=records, out=table, db=folder)
            keys = RIDGECREST | {"event": {"class": "crustal", **events.iloc[index]}}
            before, after = (
                _misses(keys | {"ground": ground}, records, folder)
                for ground in ({}, {"site_terms": table})
            )
            peaks += [
                {"left_out": events.id[index], "measure": measure, "n_stations": len(before)}
                | {"bias_before": before[measure].mean(), "bias_after": after[measure].mean()}
                | {"scatter_before": before[measure].std(), "scatter_after": after[measure].std()}
                for measure in _MEASURES_HZ
            ]
        learnt = smgadb.site_terms(RIDGECREST, events=events, records=records, db=folder)
    return {"ridgecrest": peaks, "ridgecrest_fourier_ln": learnt["left_out"]}


def _misses(keys: dict[str, Any], records: Path, folder: Path) -> pd.DataFrame:
    plan = plan_simulation(keys, records, folder)
    with tempfile.TemporaryDirectory() as out:
        simulation = run_simulation(plan, OutputFolder(out, "simulate"), Execution(1))
    return pd.DataFrame(horizontal(residuals(simulation)), columns=plan.settings.measuring.columns)


def california(data: Path) -> dict[str, Any]:
    """Each residual is taken about its earthquake's mean. `unshrunk` applies the other whole."""
    tables = []
    for name, keys, observed in targets.earthquakes(data):
        if name.endswith(("san-fernando", "landers", "northridge")):
            places = [f"{s['latitude']:.2f} {s['longitude']:.2f}" for s in keys["sites"]]
            misses = scores.compared(keys | {"realisations": 8}, observed)
            tables.append(misses.assign(event=name, station=np.take(places, misses.index)))
    rows, misses = [], pd.concat(tables)
    for measure, frequency_hz in _MEASURES_HZ.items():
        table = misses[misses.measure == measure].pivot_table("miss", "event", "station")
        within, sigmas = table.sub(table.mean(axis=1), axis=0), usual_sigmas_ln(np.r_[frequency_hz])
        tried = []
        for event in table.index:
            terms = station_terms(table.drop(event).to_numpy()[None], sigmas).terms_ln[0]
            before = within.loc[event]
            unshrunk = before - within.drop(event).mean()
            columns = {"before": before, "after": before - terms, "unshrunk": unshrunk}
            tried.append(pd.DataFrame(columns).dropna())
        rms = np.sqrt(np.square(pd.concat(tried)).mean())
        rows.append({"measure": measure, "n_records": sum(map(len, tried)), **rms})
    return {"california": rows}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--json", action="store_true")
    warnings.simplefilter("ignore", smgadb.SmgadbWarning)
    as_json = parser.parse_args().json
    show(ridgecrest(targets.DATA) | california(targets.DATA), as_json)


if __name__ == "__main__":
    main()
