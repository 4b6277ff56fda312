"""Site terms, from synthetic records whose true terms are known and from real ones."""

import json
import math
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import tomli_w

import smgadb
from benchmarks.site_terms import RIDGECREST, RIDGECREST_EVENTS
from smgadb.errors import InputError
from smgadb.files.records.synthetic import knet_text
from smgadb.files.tables.site_terms import site_terms_path
from smgadb.physics.signal import fourier_amplitude
from smgadb.workflows.simulate.ensemble import Simulator
from smgadb.workflows.simulate.plan import plan_simulation
from smgadb.workflows.site_terms.learning import Evidence, left_out_rows
from smgadb.workflows.site_terms.residuals import FREQUENCIES_HZ

SITES = [
    {"name": f"S{n}", "latitude": 35 + 0.2 * math.cos(n), "longitude": 135 + 0.2 * math.sin(n)}
    for n in range(6)
]
SITES[1]["vs30_m_s"] = 250
SCENARIO = {
    "sites": SITES,
    "realisations": 1,
    "event": {"class": "crustal", "magnitude": 7, "latitude": 35, "longitude": 135, "depth_km": 14},
    "fault": {"strike_deg": 30, "dip_deg": 60},
}
EVENTS = pd.DataFrame(
    {"id": f"E{n}", "time": datetime(2020, 1, 1 + n, tzinfo=UTC), "magnitude": 5 + n / 10}
    | {"latitude": 35 + n / 50, "longitude": 135.0, "depth_km": 10.0}
    for n in range(5)
)
# S0 resonates at 2 Hz, and the earthquakes are stronger or weaker than their magnitudes say.
TRUE_TERMS = "station,frequency_hz,amplification\nS0,0.8,1\nS0,1.6,4\nS0,2.5,4\nS0,5,1\n"
STRENGTHS = (2.0, 0.5, 1.0, 0.7, 1.4)


def past(event, **keys):
    described = event | {"class": "crustal", "time": event["time"].to_pydatetime()}
    return SCENARIO | {"event": described} | keys


@pytest.fixture(scope="module")
def records(tmp_path_factory):
    folder, table = tmp_path_factory.mktemp("records"), tmp_path_factory.mktemp("true") / "true.csv"
    table.write_text(TRUE_TERMS)
    # Each earthquake takes another of five realisations, and so ruptures another way.
    keys = {"ground": {"site_terms": table}, "seed": 100, "realisations": len(EVENTS)}
    for number, event in enumerate(EVENTS.to_dict("records")):
        plan, strength = plan_simulation(past(event, **keys), None, None), STRENGTHS[number]
        for site in plan.sites:
            motion = Simulator(plan.settings, plan.members[number]).motion(site)
            start = event["time"] + timedelta(seconds=round(motion.s_travel_s + motion.start_s))
            for name, samples in zip(motion.components, motion.acceleration_m_s2, strict=True):
                text = knet_text(site.name, site.position, name, start, 0.01, strength * samples)
                (folder / f"{site.name}{event['id']}.{name}").write_text(text)
    return folder


@pytest.fixture(scope="module")
def learnt(records, tmp_path_factory):
    out = tmp_path_factory.mktemp("learnt") / "terms.csv"
    return smgadb.site_terms(SCENARIO, events=EVENTS, records=records, out=out)


def amplifications(learnt):
    rows = pd.DataFrame(learnt["terms"])
    return rows.pivot(index="frequency_hz", columns="station", values="amplification")


def fourier_m_s(site, **keys):
    plan = plan_simulation(SCENARIO | keys, None, None)
    motion = Simulator(plan.settings, plan.members[0]).motion(plan.sites[site])
    return fourier_amplitude(motion.acceleration_m_s2[0], 0.01, np.array([0.5, 2.0, 10.0]))


def test_a_planted_resonance_is_found_and_the_earthquakes_strengths_are_not(learnt):
    found = amplifications(learnt)
    assert found.S0.idxmax() in (1.6, 2.0, 2.5)
    # Five records let through about 0.8 of a term, and a little of it goes to the earthquakes.
    assert 2.3 < found.S0[2.0] < 4
    # The stations with no term of their own stray from 1 no farther than their stated errors.
    plain = pd.DataFrame(learnt["terms"]).query("station > 'S1' and n_events == 5")
    assert np.sqrt(np.mean(np.square(np.log(plain.amplification) / plain.sigma_ln))) < 1.1


def test_an_earthquake_that_is_left_out_has_no_say_in_its_own_terms():
    residuals_ln = np.zeros((len(FREQUENCIES_HZ), 2, 2))
    residuals_ln[:, 0] = 1, -1
    odd, plain = left_out_rows(Evidence(["odd", "plain"], [], residuals_ln, 600, []))
    assert odd["rms_before_ln"] == odd["rms_after_ln"] == 1
    assert plain["rms_before_ln"] == 0 < plain["rms_after_ln"]


def test_one_record_moves_a_term_less_than_five_do(records, learnt):
    one = smgadb.site_terms(past(EVENTS.to_dict("records")[2]), records=records)
    assert 1.3 < amplifications(one).S0[2.0] < 0.8 * amplifications(learnt).S0[2.0]
    assert one["terms"][13]["sigma_ln"] > learnt["terms"][13]["sigma_ln"]
    assert (one["left_out"], one["file"]) == ([], None)


def test_a_simulation_takes_the_table_and_keeps_what_vs30_already_explained(learnt):
    ground = {"site_terms": learnt["file"]}
    resonant, soft = (fourier_m_s(site, ground=ground) / fourier_m_s(site) for site in (0, 1))
    around = amplifications(learnt).S0.loc[1.6:2.5]
    assert around.min() < resonant[1] < around.max()
    assert amplifications(learnt).S1[1.0] > 1.8
    assert np.prod(soft) ** (1 / 3) == pytest.approx(1, abs=0.25)
    with pytest.raises(InputError, match=r"over ground of 600 m/s, not 400.*vs_km_s = 0\.6"):
        plan_simulation(SCENARIO | {"ground": ground | {"vs_km_s": 0.4}}, None, None)


def test_the_command_names_an_earthquake_with_no_record(cli, records, tmp_path):
    (tmp_path / "scenario.toml").write_text(tomli_w.dumps(SCENARIO | {"stations": ["S0"]}))
    late = EVENTS[:1].assign(id="late", time=datetime(2021, 1, 1, tzinfo=UTC))
    pd.concat([EVENTS[:2], late]).to_csv(tmp_path / "past.csv", index=False)
    command = "site-terms", tmp_path / "scenario.toml", "--events", tmp_path / "past.csv"
    done = cli(*command, "--records", records, "--out", tmp_path / "out", "--format", "json")
    assert "No record can be used of 1 earthquake: late" in done.err
    answer = json.loads(done.out)
    assert (answer["n_events"], answer["n_stations"]) == (2, 1)
    assert [row["event"] for row in answer["dropped"]] == ["late"]
    assert pd.read_csv(tmp_path / "out/site_terms.csv").to_dict("records") == answer["terms"]


@pytest.mark.parametrize(
    ("files", "events", "message"),
    [
        ([], None, "0 files"),
        ([SCENARIO, SCENARIO], EVENTS, "2 files"),
        (SCENARIO, None, "no `time`.*--events"),
        (SCENARIO, EVENTS.drop(columns="magnitude"), "E0 has no magnitude"),
        (SCENARIO, pd.concat([EVENTS, EVENTS[:1].assign(id="again")]), "E0 is given twice"),
        (SCENARIO, EVENTS[:1].assign(time="1999-01-01T00:00:00Z"), "no record can be used"),
    ],
)
def test_mistakes_are_named(records, files, events, message):
    with pytest.raises(InputError, match=message):
        smgadb.site_terms(files, events=events, records=records)


def test_files_with_different_ground_are_refused(records):
    first, second = EVENTS.to_dict("records")[:2]
    with pytest.raises(InputError, match=r"differ in \[ground\]"):
        smgadb.site_terms([past(first), past(second, ground={"vs_km_s": 0.4})], records=records)


def test_only_an_earlier_table_of_learnt_terms_is_replaced(records, learnt, tmp_path):
    (tmp_path / "mine.csv").write_text(TRUE_TERMS)
    with pytest.raises(InputError, match="not a table of learnt site terms"):
        smgadb.site_terms(SCENARIO, events=EVENTS, records=records, out=tmp_path / "mine.csv")
    assert (tmp_path / "mine.csv").read_text() == TRUE_TERMS
    assert str(site_terms_path(Path(learnt["file"]))) == learnt["file"]


def test_ridgecrests_aftershocks_improve_its_main_shock(data):
    folder = data / "records/ridgecrest-2019-three"
    main = smgadb.site_terms(RIDGECREST, events=RIDGECREST_EVENTS, records=folder)["left_out"][0]
    assert main["n_stations"] >= 10
    assert main["scatter_after_ln"] < 0.85 * main["scatter_before_ln"]
