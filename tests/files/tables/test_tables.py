import csv
import io
from datetime import UTC, date, datetime, timedelta, timezone

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from smgadb.errors import InputError, SmgadbWarning
from smgadb.files.dates import parse_date, parse_time
from smgadb.files.tables.numerals import parse_number
from smgadb.files.tables.reading import read_table
from smgadb.files.text import decode

pytestmark = pytest.mark.filterwarnings("error")

CLEAN = (
    "station,latitude,depth_km,time\n牡鹿,38.305,1.5,2005-08-16T02:46:25Z\n"
    "B,-4.25,,2005-08-02T00:00:00Z\n"
)
VALUES = [
    ("牡鹿", 38.305, 1.5, datetime(2005, 8, 16, 2, 46, 25, tzinfo=UTC)),
    ("B", -4.25, None, datetime(2005, 8, 2, tzinfo=UTC)),
]


@pytest.fixture
def values(tmp_path):
    def saved_and_read(content):
        path = tmp_path / "table"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        rows = read_table(path, ["station", "latitude"], ["depth_km", "time"]).rows
        return [
            (r.text("station"), r.number("latitude"), r.number("depth_km"), r.time("time"))
            for r in rows
        ]

    return saved_and_read


def workbook(*sheets):
    book = openpyxl.Workbook()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


SHEET = [
    ["Sites"],
    [],
    [None, "Station", "Lat.", "Depth (km)", "Time (UTC)"],
    *([None, *row[:3], row[3].replace(tzinfo=None)] for row in VALUES),
]
SAVED = {
    "clean": CLEAN,
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-le"),
    "cp932 with crlf": CLEAN.replace("\n", "\r\n").encode("cp932"),
    "semicolons and decimal commas": "sep=;\n" + CLEAN.replace(",", ";").replace(".", ","),
    "titles and blank rows": "Stations, 2005\nlatitude in degrees\n\n"
    + CLEAN.replace("\n", "\n,,,\n\n"),
    "other headings": CLEAN.replace("station,latitude,depth_km", "# STATION , Lat (°N),Depth [km]"),
    "comment and repeated header": CLEAN.replace(
        "B,", "# a note, too\nstation,latitude,depth_km,time\nB,"
    ),
    "units again in a row": CLEAN.replace("time\n", "time\n,-,km,\n"),
    "pasted with its fence": f"```csv\n{CLEAN}```\n",
    "no value spelled out": CLEAN.replace(",,", ",N/A,").replace("-4", "−4"),
    "local dates": "station,latitude,depth_km,Time (JST)\n"
    "牡鹿,38.305,1.5,16/08/2005 11:46:25\nB,-4.25,,02/08/2005 9:00\n",
    "excel": workbook([["About this file"]], SHEET),
}


@pytest.mark.parametrize("way", SAVED)
def test_however_it_was_saved_it_reads_the_same(values, way):
    assert values(SAVED[way]) == VALUES


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (CLEAN.replace("latitude", "y"), "line 1: has no column latitude"),
        (CLEAN.replace("depth_km", "Latitude"), "latitude twice"),
        (CLEAN.replace("depth_km", "Depth (s)"), "not in the unit of depth_km"),
        (CLEAN.replace("-4.25", ""), "line 3, latitude: is empty"),
        (CLEAN.replace("-4.25", "-4,25"), "line 3: has 5 cells"),
        (CLEAN.replace("-4.25", "south"), "line 3, latitude: 'south' is not a number"),
        (CLEAN.replace("B,", '"B,'), "line 3: a quotation mark is not closed"),
        ("station;latitude\nA;1,234\n", "could be 1.234 or 1234"),
        ("station;latitude\nA;1.234\nB;2,5\n", "could be 1.234 or 1234"),
        ("station,latitude,time\nA,1,01/02/2024 03:04Z\n", "day or the month first"),
        (CLEAN.replace("25Z", "25"), r"line 2, time: .* no time zone.*\(JST\)"),
        (workbook(SHEET, SHEET), "more than one sheet"),
        (workbook([["station", "latitude"], ["A", "=1+1"]]), "row 2, latitude: '=1"),
        (b"\xd0\xcf\x11\xe0", "old or a password-protected"),
        ("é".encode() * 9 + b"\n\xff", "line 2: has a byte that is not UTF-8"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "bytes",
)
def test_what_is_wrong_or_ambiguous_is_named(values, content, message):
    with pytest.raises(InputError, match=message):
        values(content)


def test_a_total_is_not_a_station(values):
    with pytest.warns(SmgadbWarning, match="line 4"):
        assert values(CLEAN + "Total,34.055,,\n") == VALUES


def test_a_guessed_code_page_is_shown():
    with pytest.warns(SmgadbWarning, match="Windows-1252 .*Michoacán"):
        assert decode("Michoacán,1".encode("cp1252"), "a") == "Michoacán,1"


@pytest.mark.parametrize(
    "text",
    [
        "2005-08-16T02:46:25.5Z",
        "2005/8/16 11:46:25.5 JST",
        "20050816T024625.5Z",
        "16.08.2005 04:46:25,5 +02:00",
        "Tue, 16 Aug 2005 02:46:25.5 GMT",
        "August 15, 2005 7:46:25.5 PM (UTC-7)",
        "08/16/2005 08:16:25.5+0530",
        "2005年8月16日11時46分25.5秒 JST",
    ],
)
def test_spellings_of_one_moment(text):
    assert parse_time(text) == datetime(2005, 8, 16, 2, 46, 25, 500000, tzinfo=UTC)


@pytest.mark.parametrize(
    "text",
    [
        "2005-08-16Z",
        "05/08/16 02:46Z",
        "2005-02-30 00:00Z",
        "2005-08-16 25:00Z",
        "2005-08-16 02:46 CST",
        "38580.1",
    ],
)
def test_times_that_are_refused(text):
    with pytest.raises(ValueError, match="Write it as"):
        parse_time(text)


def test_a_date_is_the_day_as_written():
    assert parse_date("2005-08-16T01:00+09:00") == parse_date("16-Aug-2005") == date(2005, 8, 16)


@given(st.datetimes(datetime(1000, 1, 1), datetime(3000, 1, 1)), st.integers(-720, 840))  # noqa: DTZ001
def test_any_iso_time_agrees_with_the_standard_library(naive, offset_minutes):
    moment = naive.replace(tzinfo=timezone(timedelta(minutes=offset_minutes)))
    assert parse_time(moment.isoformat()) == moment


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_any_number_comes_back_with_either_mark(value):
    assert parse_number(repr(value), {"."}) == value
    assert parse_number(repr(value).replace(".", ","), {","}) == value


@given(st.floats(-1e12, 1e12))
def test_thousands_are_grouped_by_the_other_mark(value):
    english = f"{value:,.2f}"
    german = english.translate(str.maketrans(",.", ".,"))
    assert parse_number(english) == parse_number(german) == float(f"{value:.2f}")


@given(
    st.lists(
        st.text('aé牡,;"\t|<= ', min_size=1).map(lambda name: f"x{name}x"), min_size=1, max_size=5
    ),
    st.sampled_from(",;\t"),
)
def test_any_names_come_back(tmp_path_factory, names, mark):
    path = tmp_path_factory.getbasetemp() / "names.csv"
    with path.open("w", encoding="utf-8", newline="") as stream:
        csv.writer(stream, delimiter=mark).writerows(
            [("station", "n"), *((name, 1) for name in names)]
        )
    assert [row.text("station") for row in read_table(path, ["station", "n"]).rows] == names
