"""One synthetic motion in the layout of each provider, whole, saved otherwise and damaged.

The files in `samples/` are made up. They hold 0.4 s of sines with peaks of 3 (NS), 2 (EW) and
1 m/s2 (UD), at 35.5 N, 117.5 W, from 2020-01-02 03:04:05.5 UTC.
"""

import random
import re
import warnings
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pytest

from benchmarks.synthetic_knet import knet_text, shaking
from smgadb.errors import InputError, SmgadbWarning
from smgadb.files.records.reading import read_records
from smgadb.workflows.records.info import describe

pytestmark = pytest.mark.filterwarnings("error", "ignore:.*clock that may be hours wrong")

SAMPLES = Path(__file__).with_name("samples")
NAMES = sorted(path.name for path in SAMPLES.iterdir())
START = datetime(2020, 1, 2, 3, 4, 5, 500000, tzinfo=UTC)
MOTIONS = {
    "NS": lambda time_s: 3 * np.sin(10 * np.pi * time_s),
    "EW": lambda time_s: 2 * np.cos(10 * np.pi * time_s),
    "UD": lambda time_s: np.cos(20 * np.pi * time_s),
}


def text_of(name):
    return (SAMPLES / name).read_bytes().decode("cp932").replace("\r", "")


def altered(name, old, new):
    assert old in text_of(name)
    return text_of(name).replace(old, new)


def assert_is_the_motion(records):
    assert "NS" in [record.component for record in records]
    for record in records:
        expected = MOTIONS[record.component](
            np.arange(len(record.acceleration_m_s2)) * record.interval_s
        )
        size = 0.5 if record.sensor == "borehole" else 1
        tolerance = 0.001 if record.interval_s == 0.01 else 0.025  # of straight lines at 200 Hz
        assert record.acceleration_m_s2 == pytest.approx(size * expected, abs=tolerance)
        assert record.duration_s == pytest.approx(0.4, abs=0.006)


@pytest.mark.parametrize("name", NAMES)
def test_each_layout_gives_the_motion_its_place_and_its_time(name):
    records = read_records([SAMPLES / name])
    assert_is_the_motion(records)
    place = (None, None) if name == "peer.at2" else (35.5, -117.5)
    start = None if name.startswith(("usc", "bhrc", "peer")) else START
    start = START.replace(microsecond=0) if name == "jma.csv" else start
    assert {(r.station, r.latitude, r.longitude, r.start) for r in records} == {
        ("SYN", *place, start)
    }


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.replace("\n", "  \r\n").encode("utf-8-sig"),
        lambda text: ("\n" + text + "\n\n").encode("utf-16"),
        lambda text: text.rstrip().encode(),
    ],
)
def test_each_layout_reads_the_same_however_it_is_saved(read, name, save):
    assert_is_the_motion(read(save(text_of(name))))


@pytest.mark.parametrize("name", ["kik-net.csv", "jma.csv"])
def test_a_providers_csv_survives_a_european_spreadsheet(read, name):
    text = re.sub(r"(?<=\d)\.(?=\d)", ",", text_of(name).replace(",", ";"))
    assert_is_the_motion(read(text.replace("\n", ";;\n")))


def test_a_start_that_a_spreadsheet_has_cut_is_not_used(read):
    with pytest.warns(SmgadbWarning, match="is not whole"):
        records = read(
            re.sub(r"(?m)^2020/01/02 12:04:[\d.]+", "2020/1/2 12:04", text_of("kik-net.csv"))
        )
    assert records[0].start is None


def test_kik_net_has_two_sensors(read):
    records = read(text_of("kik-net.csv"))
    assert [(r.channel, r.sensor, r.elevation_m) for r in records[2:4]] == [
        ("UD1", "borehole", 20),
        ("NS2", "surface", 120),
    ]


def test_egfms_header_above_a_k_net_file_is_skipped(read):
    plain = knet_text(shaking(300))
    (record,) = read("ZOOEGM94 FORMAT\n" + "1\n" * 14 + "17\n" + plain)
    assert np.array_equal(record.acceleration_m_s2, read(plain)[0].acceleration_m_s2)


def test_cosmos_counts_without_a_sensitivity_stay_counts(tmp_path):
    (tmp_path / "a").write_text(altered("cosmos.v0c", "       5.000000", "    -999.000000"))
    with pytest.raises(InputError, match="is in counts"):
        read_records([tmp_path])
    assert read_records([tmp_path], counts=True)[0].instrument == "NP.SYN.01.HN"


def test_the_channels_of_a_structure_are_told_apart_by_their_places(read):
    text = altered("csmip.v1", "of  3 at", "of 12 at")
    text = text.replace(" 90 Deg", "180 Deg    Location: Roof").replace(
        "Down", "Up  Location: 30 m depth"
    )
    assert [(r.location, r.sensor) for r in read(text)] == [
        ("01", "surface"),
        ("Roof", "surface"),
        ("30 m depth", "borehole"),
    ]


@pytest.mark.parametrize(
    ("place", "sensor"),
    [
        ("Downhole, 61 m depth", "borehole"),
        ("100 ft deep", "borehole"),
        ("30 m below the surface", "borehole"),
        ("Downhole array, surface", "surface"),
        ("0 m depth", "surface"),
        ("Deep Canyon", "surface"),
    ],
)
@pytest.mark.parametrize("has_codes", [True, False])
@pytest.mark.filterwarnings("ignore::smgadb.SmgadbWarning")
def test_a_buried_channel_is_a_borehole_whatever_names_it(read, place, sensor, has_codes):
    cosmos = re.sub(r"(?m)^(Sta Chan.*)", rf"\1 Location: {place}", text_of("cosmos.v0c"))
    csmip = altered("csmip.v1", "180 Deg", f"180 Deg    Location: {place}")
    if has_codes:
        csmip = csmip.replace("12345-S0000-20002.01", "12345.CE.SYN.01.HNN ")
    else:
        cosmos = cosmos.replace("<SCNL>SYN.HNN.NP.01", "")
    for text in (cosmos, csmip):
        first = min(read(text), key=lambda record: record.component != "NS")
        assert (first.sensor, first.location) == (sensor, "01" if has_codes else "")


def test_smc_files_of_one_station_are_brought_together(tmp_path):
    for letter, direction in zip(
        "ABC", ("90       360", " 0    -32768", "90       270"), strict=True
    ):
        text = altered("even.smc", "90       360", direction)
        (tmp_path / letter).write_text(text.replace("SYN", f"SYN0{letter}"))
    rows = describe(read_records([tmp_path]))
    assert [(row["station"], row["component"]) for row in rows] == [
        ("SYN0", "NS"),
        ("SYN0", "UD"),
        ("SYN0", "EW"),
    ]
    assert rows[0]["jma_intensity"] > 0


@pytest.mark.parametrize(
    ("first", "origin", "day"), [("23:59:50", "00:00:10", 1), ("00:00:10", "23:59:50", 3)]
)
def test_unam_records_near_midnight_get_the_right_day(read, first, origin, day):
    text = altered("unam.asa", "03:04:05.5", first).replace("03:04:00", origin)
    assert read(text)[0].start.day == day


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("renadic.v1", "1/2/2020 3:04:05.500", "1/1/1980 0:00:00.000"),
        ("csmip.v2", "Start time:  1/01/20, 19:04: 5.5 PST (GPS)", ""),
        ("afad.txt", "02/01/2020 03:04:05.500000", "00/00/0000 00:00:00"),
        ("geonet.v1a", "    2020       1", "       0       0"),
    ],
)
def test_a_clock_that_was_never_set_gives_no_start(read, name, old, new):
    assert read(altered(name, old, new))[0].start is None


def test_two_digit_years_of_the_last_century(read):
    assert read(altered("csmip.v2", "1/01/20,", "5/18/40,"))[0].start.year == 1940


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("even.smc", "5       500", "0    -32768", "only to the minute"),
        ("cwa.dat", "(GMT+08)", "", "read as UTC"),
        ("csmip.v2", " PST (", " XYZ (", "no known time zone"),
        ("esm.asc", "EVENT_DATE_YYYYMMDD: 20200102\n", "", "day or the month first"),
    ],
)
def test_a_doubtful_start_is_named_and_can_be_replaced(read, name, old, new, message):
    with pytest.warns(SmgadbWarning, match=message):
        read(altered(name, old, new))
    with warnings.catch_warnings(action="ignore"):
        assert read(altered(name, old, new), start=START)[0].start == START


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("csmip.v2", "in cm/sec2.", "in in/sec2.", "header says 300 gal"),
        ("cosmos.v2c", "     300.000000", "      30.000000", "header says 30 "),
        ("geonet.v1a", "0.50 mm", "1.00 mm", "header says 3000 mm/s2"),
        ("unam.asa", "/100/100/100", "/200/200/200", "duration disagrees"),
        ("cosmos.v2c", "       0.400000", "       4.000000", "duration disagrees"),
        ("bhrc.v1", "T 90", "T 0", "one azimuth"),
        ("csmip.v2", "/&", "", "may be cut short"),
        ("afad.txt", ": 40", ": 30", "40 samples where its header says 30"),
    ],
)
def test_a_header_at_odds_with_itself_is_named(read, name, old, new, message):
    with pytest.warns(SmgadbWarning, match=message):
        read(altered(name, old, new))


@pytest.mark.parametrize("name", [name for name in NAMES if name not in ("jma.csv", "columns.csv")])
def test_a_lost_row_of_samples_is_never_passed_in_silence(read, name):
    lines = text_of(name).split("\n")
    last = re.compile(r"(?i)^End-of|^/&|points of vel")
    end = next((n for n, line in enumerate(lines) if last.search(line)), len(lines) - 1)
    del lines[end - 2]
    with pytest.raises((InputError, SmgadbWarning)):
        read("\n".join(lines))


@pytest.mark.parametrize("name", ["afad.txt", "even.smc", "cwa.dat", "peer.at2", "kik-net.csv"])
def test_a_file_cut_within_its_last_sample_is_refused(read, name):
    with pytest.raises(InputError, match="cut short"):
        read(text_of(name).rstrip()[:-1])


def mutations(content, rng):
    words = [b"", b"0", b"-1", b"99999999", b"1e308", b"1e999", b"nan", b"x", b"\n", b"\xff", b","]
    numbers = list(re.finditer(rb"[\d.]+", content))
    lines = content.split(b"\n")
    while True:
        at, number, line = (
            rng.randrange(len(content)),
            rng.choice(numbers),
            rng.randrange(len(lines)),
        )
        yield content[:at]
        yield content[:at] + rng.choice(words) + content[at + rng.choice([0, 1, 7, 200]) :]
        yield content[: number.start()] + rng.choice(words) + content[number.end() :]
        yield b"\n".join(lines[:line] + lines[line + rng.choice([-1, 1, 5]) :])


@pytest.mark.parametrize("name", [*NAMES, "K-NET"])
def test_any_damage_gives_records_or_our_own_error(read, name, tries=60):
    warnings.simplefilter("ignore", SmgadbWarning)
    content = knet_text(shaking(100)).encode() if name == "K-NET" else (SAMPLES / name).read_bytes()
    for _, damaged in zip(range(tries), mutations(content, random.Random(name)), strict=False):
        try:
            rows = describe(read(damaged))
        except InputError as error:
            assert error.file
        else:
            assert all(np.isfinite(row["peak_m_s2"]) for row in rows)
