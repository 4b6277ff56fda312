"""An input deck of egfm as a scenario."""

import json
import math
import random
import re
import shutil
import tomllib

import numpy as np
import pytest

from smgadb.errors import InputError
from smgadb.files.egfm import MOST_DECK_BYTES, read_deck
from smgadb.physics.simulate.measuring import PGA, PGV
from smgadb.physics.summation import patch_impulses
from smgadb.workflows.simulate.plan import plan_simulation

pytestmark = pytest.mark.filterwarnings("ignore::smgadb.SmgadbWarning")

# The values of egfm's sample, the 1997 Kagoshima earthquake of Miyake et al. (2003).
DECK = """\
40 41                   file units
1 2.5 EW                one shock
1                       filter it
0.15 20. 25. 0.1 30.    the filter
5 0 -3 16 -1 -2 4       plotting
278. 89. 1. 8.2         the target
1                       one component
278. 89. 1. 11.1        the small event
1.4 1.2 0.5 0 0 0       subfaults and rise time
5 5 5 28 1 5 0 1.06     N, the start and C
3.1 2.5 2 0             speeds
main.002
after.002
12.1 349.7 13.2 357.1 0. 3
1400 5000 1500 3500
KGS002
6.5/4.7
1500 3500 100
"""


@pytest.fixture
def deck(tmp_path):
    def write(old="", new="", encoding="utf-8"):
        assert old in DECK
        (tmp_path / "egfm.in").write_bytes(DECK.replace(old, new).encode(encoding))
        return tmp_path / "egfm.in"

    return write


@pytest.fixture
def records(data):
    return data / "records/kagoshima-1997"


def test_the_deck_runs_as_it_is_and_again_without_it(cli, deck, records, tmp_path):
    for name, record in zip(("main.002", "after.002"), sorted(records.iterdir()), strict=True):
        shutil.copy(record, tmp_path / name)
    done = cli("simulate", deck(), "--out", tmp_path / "out", "--workers", 1)
    assert done.status == 0 and "not among the records" not in done.err
    result = json.loads((tmp_path / "out/result.json").read_text())
    (trace,) = result["traces"]
    assert (trace["station"], trace["component"], result["band_hz"]) == ("KGS002", "EW", [0.15, 20])
    assert 1 / 1.5 < trace["pgv_m_s"] / trace["observed_pgv_m_s"] < 1.5
    assert str(deck()) in result["run"]["input_hashes"]
    deck().unlink()
    assert (
        plan_simulation(tmp_path / "out/resolved.toml", None, None).run().id == result["run"]["id"]
    )


def test_at_the_papers_epicentre_it_gives_the_kagoshima_result(deck, records, measure):
    keys = {"band_hz": [0.2, 10], "event": {"latitude": 31.970, "longitude": 130.380}}
    plan = plan_simulation({"egfm_deck": deck()} | keys, records, None)
    assert measure(plan).scalars[0, 1, 0, [PGA, PGV]] == pytest.approx([3.81, 0.134], rel=0.015)
    assert any("the stronger (KGS0029703261731.EW)" in caveat for caveat in plan.caveats)


def test_weights_and_delays_are_those_of_the_decks_own_geometry(deck, records):
    plan = plan_simulation({"egfm_deck": deck("0.5 0 0 0", "0.5 2 -1 0.7")}, records, None)
    model, (site,) = plan.members[0].recorded.model, plan.sites
    direct_km, small_km = math.hypot(12.1, 8.2), math.hypot(13.2, 11.1)
    assert site.station.greens.rays_km["small-1"] == pytest.approx(small_km, rel=1e-4)
    found = patch_impulses(
        model.patches[0],
        model.frame.to_km(site.position),
        small_km,
        plan.scenario.medium,
        direct_km / 3.1,
    )
    i, j = np.indices((5, 5)).reshape(2, -1)
    along, down, turn, dip = 1.4 * i, 1.2 * (j - 4), math.radians(349.7 - 278), math.radians(89)
    rays_km = np.linalg.norm(
        [
            12.1 * math.cos(turn) - (along - 2),
            12.1 * math.sin(turn) - (down + 1) * math.cos(dip),
            8.2 + (down + 1) * math.sin(dip),
        ],
        axis=0,
    )
    assert found.weights == pytest.approx(1.06 * small_km / rays_km, rel=1e-4)
    delays_s = 0.7 + np.hypot(along, down) / 2.5 + (rays_km - direct_km) / 3.1
    assert found.delays_s == pytest.approx(delays_s, abs=1e-3)


def test_keys_beside_the_deck_override_it(deck, records):
    keys = {"patches": [{"stress_ratio": 2}], "fault": {"rupture_velocity_km_s": [2.2, 2.8]}}
    plan = plan_simulation({"egfm_deck": deck(), "realisations": 2} | keys, records, None)
    patches = [member.recorded.model.patches[0] for member in plan.members]
    assert {(p.stress_ratio, p.nx, p.rupture_velocity_km_s) for p in patches} == {
        (2, 5, 2.2),
        (2, 5, 2.8),
    }
    assert "egfm_deck" not in tomllib.loads(plan.run().resolved_file)


@pytest.mark.parametrize(
    ("old", "new", "encoding"),
    [
        ("\n", "\r\n\r\n", "utf-16"),
        ("1.4 1.2 0.5 0 0 0", "1.4d0, .12E1,0.5,\t3*0", "utf-8-sig"),
        ("the target", "本震", "cp932"),
        ("main.002", "'main.002'  the target's file", "utf-8"),
    ],
)
def test_a_deck_reads_the_same_however_it_is_typed(deck, old, new, encoding):
    assert read_deck(deck()) == read_deck(deck(old, new, encoding))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("3.1 2.5", "3,1 2,5", "line 11: has 6 numbers where egfm reads 4"),
        ("5 5 5 28", "5 5.5 5 28", "line 10: nw cannot be 5.5"),
        ("1 2.5 EW", "2 2.5 EW", "line 2: nevent is 2, and only 1 is supported"),
        ("2.5 2 0", "2.5 1 0", "ird is 1"),
        ("12.1 349.7", "12100 349.7", "Give it in km"),
        ("1500 3500 100\n", "", "the deck ends here"),
        ("3500 100\n", "3500 100\n278. 89. 1. 11.1\n", "line 19: has more values"),
        ("40 41", "kind = 1", "is not an input deck"),
        ("speeds", " " * MOST_DECK_BYTES, "limit"),
    ],
    ids=lambda value: value[:20],
)
def test_a_deck_that_cannot_be_followed_is_refused(deck, old, new, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read_deck(deck(old, new))


@pytest.mark.parametrize(
    ("old", "new", "caveat"),
    [
        ("2.5 2 0", "2.5 2 1", "radiation pattern"),
        ("0. 3", "0. 2", "imdl 2"),
        ("1                       filter", "2 filter", "no band-pass"),
        ("1.2 0.5", "1.2 0.1", "whole SMGA's rise time"),
        ("6.5/4.7", "main/after", "no magnitudes"),
    ],
)
def test_what_is_not_followed_is_named(deck, records, old, new, caveat):
    assert any(
        caveat in c for c in plan_simulation({"egfm_deck": deck(old, new)}, records, None).caveats
    )


def test_missing_records_are_named(deck):
    with pytest.raises(InputError, match=r"main\.002 and after\.002 are not both in"):
        plan_simulation({"egfm_deck": deck()}, None, None)


def test_a_cut_or_altered_deck_gives_a_plan_or_an_input_error(deck, records):
    stream, outcomes = random.Random(1), set()
    words = ["", "0", "-1", "1e400", "1e30", "9999", "*", "**", "/", "..", "\0", "nan", "٣", "\n"]
    for trial in range(120):
        pieces = re.split(r"( +|\n)", DECK if trial % 6 else DECK[: stream.randrange(len(DECK))])
        pieces[2 * stream.randrange((len(pieces) + 1) // 2)] = stream.choice(words)
        try:
            path = deck(DECK, "".join(pieces))
            outcomes.add(
                bool(
                    read_deck(path)
                    and (trial % 2 or plan_simulation({"egfm_deck": path}, records, None))
                )
            )
        except InputError:
            outcomes.add(False)
    assert outcomes == {True, False}
