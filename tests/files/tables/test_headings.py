"""Other units, the field's spellings, near misses, encodings, frames and limits."""

import io
import zipfile
from datetime import UTC, date, datetime

import numpy as np
import pandas as pd
import pytest

from smgadb.errors import InputError, SmgadbWarning
from smgadb.files.encodings import reading_as
from smgadb.files.events.reading import read_events
from smgadb.files.tables.frames import frame_to_csv
from smgadb.files.tables.interface import read_interface
from smgadb.files.tables.reading import read_table
from smgadb.files.tables.series import read_series
from smgadb.files.tables.sites import read_sites
from smgadb.files.text import MOST_TEXT_BYTES, decode, read_text

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def saved(tmp_path):
    def written(content):
        (tmp_path / "t").write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / "t"

    return written


@pytest.fixture
def cell(saved):
    """The one row of a table with this heading and this cell, read as that column."""

    def row(column, heading, text):
        return read_table(saved(f"station;{heading}\nA;{text}\n"), ["station", column]).rows[0]

    return row


@pytest.mark.parametrize(
    ("column", "heading", "text", "value"),
    [
        ("depth_km", "Depth (m)", "1500", 1.5),
        ("depth_km", "Depth/km", "1.5", 1.5),
        ("depth_km", "depth in feet", "1000", 0.3048),
        ("depth_km", "深さ", "10 km", 10),
        ("depth_km", "Depth", "500m", 0.5),
        ("moment_nm", "Moment (10^18 Nm)", "47", 4.7e19),
        ("moment_nm", "Moment [×10¹⁸ N·m]", "47", 4.7e19),
        ("moment_nm", "Moment x10**18 N-m", "47", 4.7e19),
        ("moment_nm", "Moment (1018 Nm)", "47", 4.7e19),
        ("moment_nm", "moment_1e18_nm", "47", 4.7e19),
        ("moment_nm", "Moment (E+25 dyne-cm)", "47", 4.7e19),
        ("stress_drop_mpa", "Stress drop (bar)", "700", 70),
        ("stress_drop_mpa", "StressDrop_Pa", "7e7", 70),
        ("level_nm_s2", "Level (dyne cm s-2)", "1.1e27", 1.1e20),
        ("area_km2", "Area (m²)", "7.1e7", 71),
        ("pga_m_s2", "PGA (gal)", "250", 2.5),
        ("pga_m_s2", "PGA (g)", "1", 9.80665),
        ("delay_s", "Delay (ms)", "250", 0.25),
        ("latitude", "Lat", "38.2N", 38.2),
        ("latitude", "Lat", "S 38,2°", -38.2),
        ("latitude", "Lat (°S)", "38.2", -38.2),
        ("latitude", "Lat (°S)", "38.2N", 38.2),
        ("latitude", "緯度", "北緯38度15分", 38.25),
        ("longitude", "Lon", "141.9E", 141.9),
        ("longitude", "Lon", "1.419E2", 141.9),
        ("longitude", "Lon (deg W)", "70.5", -70.5),
        ("longitude", "Lon", "70°7\u203230\u2033W", -70.125),
        ("longitude", "Lon", "-0°30'", -0.5),
    ],
)
def test_a_value_comes_in_the_wanted_unit(cell, column, heading, text, value):
    assert cell(column, heading, text).number(column) == value


@pytest.mark.parametrize(
    ("column", "heading", "text", "message"),
    [
        ("latitude", "Lat", "141.9E", "not a latitude"),
        ("latitude", "Lat", "-38.2S", "both a sign and a hemisphere"),
        ("latitude", "Lat (°S)", "-38.2", "has a sign"),
        ("latitude", "Lat", "38°72'", "not degrees, minutes"),
        ("depth_km", "Depth (km)", "500 m", "not in the unit of its heading"),
        ("depth_km", "Depth (leagues)", "5", "If 'Depth .leagues.' is that, head it depth_km"),
        ("stress_drop_mpa", "Stress drop", "700", "head it stress_drop_mpa"),
        ("moment_nm", "Moment (10^99 Nm)", "1e300", "too large"),
    ],
)
def test_a_value_in_doubt_is_refused(cell, column, heading, text, message):
    with pytest.raises(InputError, match=message):
        cell(column, heading, text).number(column)


def test_a_heading_settles_the_order_of_dates_and_the_zone(cell):
    assert cell("date", "Date (dd/mm/yyyy)", "06/02/2023").date("date") == date(2023, 2, 6)
    assert cell("date", "Date MM-DD-YYYY", "06/02/2023").date("date") == date(2023, 6, 2)
    for heading, text in [
        ("Time (dd/mm/yyyy hh:mm, UTC+3)", "06/02/2023 04:17"),
        ("time（日本時間）", "2023/2/6 10:17"),  # noqa: RUF001
    ]:
        assert cell("time", heading, text).time("time") == datetime(2023, 2, 6, 1, 17, tzinfo=UTC)
    with pytest.raises(InputError, match="should begin with the day"):
        cell("date", "Date (dd/mm/yyyy)", "02/26/2023").date("date")


def test_units_may_have_a_row_of_their_own_but_numbers_are_no_units(saved):
    path = saved("Station,Depth,Moment\n,(m),10^18 Nm\nA,1500,47\n")
    (row,) = read_table(path, ["depth_km", "moment_nm"], ["station"]).rows
    assert (row.number("depth_km"), row.number("moment_nm")) == (1.5, 4.7e19)
    assert len(read_table(saved("moment_nm\n1e18\n1.0e+19\n"), ["moment_nm"]).rows) == 2


@pytest.mark.parametrize(
    ("heading", "text"),
    [("Vs30_mps", 200), ("Vs30 (km/s)", 0.2), ("V_S30 [m s-1]", 200), ("AVS30(cm/sec)", 20000)],
)
def test_vs30_in_any_spelling(saved, heading, text):
    (site,) = read_sites(saved(f"name,latitude,longitude,{heading}\nA,38.26,140.88,{text}\n"))
    assert site.vs30_m_s == 200


@pytest.mark.parametrize("heading", ["Vs30 measured", "meanVs30", "Vs3O", "Shear velocity"])
def test_a_column_that_may_be_vs30_is_named(saved, heading):
    with pytest.warns(SmgadbWarning, match=f"not read: '{heading}'"):
        read_sites(saved(f"name,latitude,longitude,{heading}\nA,38.26,140.88,200\n"))


@pytest.mark.parametrize("heading", ["Take-off angle", "takof_deg", "takeoff (grad)"])
def test_a_near_miss_is_named_in_any_table_and_other_columns_are_not(saved, heading):
    with pytest.warns(SmgadbWarning, match="meant as takeoff_deg..$"):
        read_table(saved(f"station,{heading},remark\nA,1,b\n"), ["station"], ["takeoff_deg"])


def test_a_column_given_again_in_another_unit_is_named(saved):
    with pytest.warns(SmgadbWarning, match="not read: 'Depth .m.'"):
        read_table(saved("depth_km,Depth (m)\n1,2000\n"), ["depth_km"])


def test_a_short_row_between_blanks_is_pointed_out(saved):
    with pytest.warns(SmgadbWarning, match="line 3: has fewer cells"):
        read_table(saved("station a b\nA 1 2\nB   2\n"), ["station"], ["a", "b"])


def test_openquakes_site_models(saved):
    for heading in ("custom_site_id", "site_id"):
        text = f"lon,lat,vs30,vs30measured,{heading}\n140.88,38.26,400,1,alpha\n"
        (site,) = read_sites(saved(text))
        assert (site.name, site.latitude, site.vs30_m_s) == ("alpha", 38.26, 400)
    unnamed = read_sites(saved("lon,lat,vs30\n1,2,400\n3,4,500\n"))
    assert [site.name for site in unnamed] == ["site-1", "site-2"]


def test_a_series_and_an_interface_heed_their_headings(saved):
    assert read_series(saved("time (ms) u (µm)\n0 1\n500 2\n"), "um").interval_s == 0.5
    with pytest.raises(InputError, match="contradicts the unit m"):
        read_series(saved("t (s),u (µm)\n0,1\n1,2\n"), "m")
    with pytest.raises(InputError, match="'sample', not time"):
        read_series(saved("sample,u\n0,1\n1,2\n"))
    points = read_interface(saved("Lon (°W) Lat (°S) Depth (m)\n" + "70 30 500\n" * 3))
    assert points[0].tolist() == [-70, -30, 0.5]


NAMES = {
    "gbk": ["汶川", "京", "唐山地震", "汶", "CD成都", "龍門山"],
    "cp949": ["경주", "포항 지진", "서울A", "역"],
    "big5": ["集集地震", "花蓮"],
    "euc-jp": ["宮城県沖", "つくば"],
    "cp1251": ["Нефтегорск"],
}


@pytest.mark.parametrize(("encoding", "name"), [(e, name) for e in NAMES for name in NAMES[e]])
def test_other_scripts_are_never_garbled_and_are_read_once_named(saved, encoding, name):
    text = f"name,lat,lon\n{name},31,103\n"
    path = saved(text.encode(encoding))
    with pytest.raises(InputError, match=f"line 2: .*'{name[:2]}.*--encoding"):
        read_sites(path)
    assert decode(path.read_bytes(), "t", lenient=True).replace("\ufffd", "").isascii()
    with reading_as(encoding):
        assert read_sites(path)[0].name == name
    assert read_sites(saved(f"# encoding: {encoding}\n{text}".encode(encoding)))[0].name == name


def test_a_short_name_that_is_valid_utf8_by_chance_is_pointed_out():
    with pytest.warns(SmgadbWarning, match="may not be"):
        decode("a,庐山".encode("gbk"), "t")
    assert decode("Δσ,Ош".encode(), "t") == "Δσ,Ош"


def test_a_named_encoding_is_checked_against_the_file():
    with reading_as("gbk"):
        assert decode("一".encode("gbk"), "t") == "一"  # which is valid UTF-8 too
        with pytest.warns(SmgadbWarning, match="is in UTF-8"):
            assert decode("汶川".encode(), "t") == "汶川"
        with pytest.raises(InputError, match="line 2: is not in gb18030"):
            decode(b"a\n\xff", "t")
    for name in ("klingon", "hex", ""):
        with pytest.raises(InputError, match="not an encoding"), reading_as(name):
            pass


@pytest.mark.parametrize(("encoding", "text"), [("cp1252", "Conceição"), ("cp932", "仙台ｾﾝﾀﾞｲ")])
def test_what_resembles_pairs_of_bytes_is_still_read(encoding, text):
    with pytest.warns(SmgadbWarning, match=text):
        assert decode(text.encode(encoding), "t") == text


def test_a_frame_reads_as_its_csv_does(saved):
    frame = pd.DataFrame(
        {
            "Lat": np.array([38.3, -4, 5], "float32"),
            "lon": ["141.9E", 10, "-3"],
            "Vs30 (km/s)": pd.array([0.2, None, 1], "Float64"),
        },
        pd.Index([101, "=B", "'=C"], name="site"),
    )
    sites = read_sites(frame)
    assert [(s.name, s.latitude, s.longitude, s.vs30_m_s) for s in sites] == [
        ("101", 38.3, 141.9, 200),
        ("=B", -4, 10, None),
        ("'=C", 5, -3, 1000),
    ]
    assert read_sites(saved(frame_to_csv(frame))) == sites
    with pytest.raises(InputError, match="DataFrame: row 2, Lat: is empty"):
        read_sites(frame.assign(Lat=[1, np.nan, 3]))


@pytest.mark.parametrize("read", [read_text, read_sites, read_events, read_series, read_interface])
def test_size_is_checked_before_reading(tmp_path, read):
    with (tmp_path / "big").open("wb") as stream:
        stream.truncate(2**40)  # sparse, and more than any memory holds
    with pytest.raises(InputError, match="larger than the limit of 128 MB"):
        read(tmp_path / "big")


def zipped(name, size_bytes):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as bundle:
        bundle.writestr(name, bytes(size_bytes))
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (lambda: zipped("[Content_Types].xml", MOST_TEXT_BYTES + 1), "once unpacked: is larger"),
        (lambda: "lat,lon\n" + "1,2\n" * 2**20, "more lines than the limit"),
        (lambda: "," * 2**21, "line 1: is longer than"),
        (lambda: zipped("mimetype", 1), "an OpenDocument file"),
        (lambda: b"%PDF-1.7\n\xe2\xe3", "a PDF document"),
        (lambda: "<?xml version='1.0'?><kml/>", "XML or HTML of a kind"),
    ],
)
def test_what_is_too_large_or_another_format_is_called_that(saved, content, message):
    with pytest.raises(InputError, match=message):
        read_sites(saved(content()))
