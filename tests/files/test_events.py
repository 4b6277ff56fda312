from datetime import UTC, datetime

import obspy
import pytest
from obspy.core import event as quakeml

from smgadb.errors import InputError, SmgadbWarning
from smgadb.files.events.reading import read_event, read_events
from smgadb.physics.mechanism import kagan_angle_deg

ORIGIN = datetime(2020, 1, 2, 3, 4, 5, 600000, tzinfo=UTC)
# A synthetic thrust of 1e19 N m that strikes north and dips 45 degrees.
CMTSOLUTION = """ PDEW2020  1  2  3  4  5.60 -10.5000-170.2500  30.0 0.0 6.6 SYNTHETIC
event name:     202001020304A
time shift:      5.0000
half duration:   5.0000
latitude:      -11.0000
longitude:    -171.0000
depth:          40.0000
Mrr:       1.000000e+26
Mtt:       0.000000e+00
Mpp:      -1.000000e+26
Mrt:       0.000000e+00
Mrp:       0.000000e+00
Mtp:       0.000000e+00
"""
NDK = """PDEW 2020/01/02 03:04:05.6 -10.50 -170.25  30.0 6.0 6.6 SYNTHETIC
C202001020304A   B: 88  166  40 S: 96  189  50 M: 41   52 125 CMT: 1 TRIHD:  5.0
CENTROID:      5.0 0.1 -11.00 0.01 -171.00 0.01  40.0  0.4 FREE S-20200102000000
26  1.000 0.010  0.000 0.010 -1.000 0.010  0.000 0.010  0.000 0.010  0.000 0.010
V10   1.000 90   0   0.000  0   0  -1.000  0  90   1.000   0 45   90 180 45   90
"""
TABLE = (
    "Event ID;Date (JST);Time;Lat;Lon;Depth;Mw;M0 (N m);Strike;Dip;Rake\n"
    "a;2020/1/2;12:04:05,6;-10,5;-170,25;30;6,6;1,0E+19;0;45;90\n"
)


@pytest.fixture
def saved(tmp_path):
    def written(text):
        (tmp_path / "events").write_text(text, encoding="utf-8")
        return tmp_path / "events"

    return written


def assert_is_the_thrust(event):
    assert (event.time, event.latitude, event.longitude, event.depth_km) == (
        ORIGIN,
        -10.5,
        -170.25,
        30,
    )
    assert (event.moment_nm, event.magnitude) == pytest.approx((1e19, 6.6), rel=1e-3)
    assert kagan_angle_deg((event.strike_deg, event.dip_deg, event.rake_deg), (0, 45, 90)) < 0.01


@pytest.mark.parametrize(
    "text",
    [
        CMTSOLUTION,
        CMTSOLUTION.lstrip(),
        "\ufeff" + CMTSOLUTION.replace("\n", "\r\n"),
        NDK,
        NDK + "\n\n",
        TABLE,
    ],
)
def test_every_format_gives_the_hypocentre_and_the_moment_in_nm(saved, text):
    assert_is_the_thrust(read_event(saved(text)))


def test_quakeml(tmp_path):
    plane = quakeml.NodalPlanes(nodal_plane_1=quakeml.NodalPlane(0, 45, 90))
    entry = quakeml.Event(
        resource_id="smi:local/query?eventid=a1",
        origins=[
            quakeml.Origin(
                time=obspy.UTCDateTime(ORIGIN), latitude=-10.5, longitude=-170.25, depth=3e4
            )
        ],
        magnitudes=[quakeml.Magnitude(mag=6.6)],
        focal_mechanisms=[
            quakeml.FocalMechanism(
                nodal_planes=plane, moment_tensor=quakeml.MomentTensor(scalar_moment=1e19)
            )
        ],
    )
    obspy.Catalog([entry]).write(str(tmp_path / "q"), "QUAKEML")
    assert_is_the_thrust(read_event(tmp_path / "q", "a1"))


def test_one_of_several_is_chosen_by_id(saved):
    path = saved(CMTSOLUTION + "\n" + CMTSOLUTION.replace("0304A", "0304B"))
    assert read_event(path, "202001020304B").id == "202001020304B"
    with pytest.raises(InputError, match="holds 2 events"):
        read_event(path)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CMTSOLUTION[:-30], "line 1: its moment tensor is cut"),
        (CMTSOLUTION.replace("2020  1", "2020 13"), "line 1: month"),
        (NDK + NDK.replace("03:04:05", "03:74:05"), "cannot be read as NDK"),
        (NDK + NDK[:200], "cannot be read as NDK"),
        (TABLE.replace("E+19", "E+26"), r"line 2, M0 \(N m\): .*dyne cm"),
        (TABLE.replace("6,6;1,0E+19", "4,6;1,0E+23"), "is Mw 9.3, but magnitude is 4.6"),
        (TABLE.replace("M0 (N m)", "Moment (MPa)"), "not in the unit of moment_nm"),
        (TABLE.replace(";30;", ";30000;"), "Give it in km"),
        (TABLE.split("\n")[0], "holds no events"),
    ],
)
def test_what_is_wrong_is_named(saved, text, message):
    with pytest.raises(InputError, match=message):
        read_events(saved(text))


def test_the_real_cmtsolution_of_illapel(data):
    event = read_event(data / "teleseismic/illapel-2015/20003k7a_cmt_CMT")
    assert (event.time.year, event.latitude, event.longitude) == (2015, -31.57, -71.67)
    assert event.magnitude == pytest.approx(8.3, abs=0.05)


def test_the_real_table_of_ridgecrest(data):
    event = read_event(data / "records/ridgecrest-2019/events.csv", "ci37219172")
    assert event.time == datetime(2019, 7, 6, 3, 25, 27, 970000, tzinfo=UTC)
    assert (event.depth_km, event.magnitude) == (10.32, 4.61)


FDSN_TEXT = (
    "#EventID|Time|Latitude|Longitude|Depth/km|Author|Catalog|Contributor|ContributorID|MagType"
    "|Magnitude|MagAuthor|EventLocationName\n"
    "xx0001|2030-07-04T17:33:49.120|-17.5|-178.5|550.0|aa|aa|aa|xx0001|Mw|6.4|aa|FIJI, REGION\n"
)
COMCAT = (
    "time,latitude,longitude,depth,mag,magType,net,id,updated,place,type,depthError,magSource\n"
    '2030-07-04T17:33:49.000Z,35.7,-117.5,-1.2,4.4,ml,ci,ci1,2030-07-05,"A, CA",earthquake,0.5,ci\n'
)


def quakeml_of(moments_nm, inside=""):
    mechanisms = "".join(
        f'<focalMechanism publicID="smi:local/f{n}"><momentTensor publicID="smi:local/t{n}">'
        f"<derivedOriginID>smi:local/o</derivedOriginID><scalarMoment><value>{moment_nm}</value>"
        "</scalarMoment></momentTensor></focalMechanism>\n"
        for n, moment_nm in enumerate(moments_nm, 1)
    )
    return f"""<?xml version="1.0" encoding="UTF-8"?>
<q:quakeml xmlns:q="http://quakeml.org/xmlns/quakeml/1.2" xmlns="http://quakeml.org/xmlns/bed/1.2">
<eventParameters publicID="smi:local/p"><event publicID="smi:local/trial">{inside}
<origin publicID="smi:local/o"><time><value>2030-04-06T22:15:01Z</value></time>
<latitude><value>2.4</value></latitude><longitude><value>97.0</value></longitude>
<depth><value>31000</value></depth></origin>
<magnitude publicID="smi:local/b"><mag><value>6.7</value></mag><type>mb</type></magnitude>
<magnitude publicID="smi:local/w"><mag><value>7.8</value></mag><type>Mww</type></magnitude>
{mechanisms}</event></eventParameters></q:quakeml>"""


def preferring(number):
    return f"<preferredFocalMechanismID>smi:local/f{number}</preferredFocalMechanismID>"


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("bar", ["|", " | "])
def test_fdsn_event_text_is_in_utc(saved, bar):
    event = read_event(saved(FDSN_TEXT.replace("|", bar)))
    assert event.time == datetime(2030, 7, 4, 17, 33, 49, 120000, tzinfo=UTC)
    assert (event.id, event.name, event.magnitude) == ("xx0001", "FIJI, REGION", 6.4)


@pytest.mark.parametrize(
    "text",
    [COMCAT, quakeml_of([]).replace("31000", "-1200"), CMTSOLUTION.replace("  30.0", "  -1.2")],
    ids=["table", "quakeml", "cmtsolution"],
)
def test_a_hypocentre_above_sea_level_is_set_to_it(saved, text):
    with pytest.warns(SmgadbWarning, match="1.2 km above sea level") as caught:
        assert read_event(saved(text)).depth_km == 0
    assert len(caught) == 1


def test_depths_that_are_positive_up_are_refused_and_a_placeholder_is_named(saved):
    with pytest.raises(InputError, match="positive down"):
        read_events(saved(COMCAT.replace("-1.2", "-35")))
    with pytest.warns(SmgadbWarning, match="lies at 0, 0"):
        read_events(saved("lat,lon,depth\n0,0,10\n"))


@pytest.mark.parametrize("inside", ["", preferring(1)])
def test_of_several_mechanisms_the_one_that_fits_the_magnitude_is_taken(saved, inside):
    with pytest.warns(SmgadbWarning, match="several moments"):
        event = read_event(saved(quakeml_of([4.8e15, 3.9e20, 6.6e20, 2.2e20], inside)))
    assert (event.moment_nm, event.magnitude) == (6.6e20, 7.8)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_preferred_mechanism_is_taken(tmp_path, encoding):
    (tmp_path / "q").write_text(quakeml_of([6.6e20, 3.9e20], preferring(2)), encoding=encoding)
    assert read_event(tmp_path / "q").moment_nm == 3.9e20


def test_what_obspy_leaves_out_is_named(saved):
    with pytest.warns(SmgadbWarning, match="not read: .*7,8"):
        read_event(saved(quakeml_of([]).replace("7.8", "7,8")))


def test_a_date_column_keeps_its_time_of_day_or_says_why_not(saved):
    text = "Date,lat,lon,depth\n2020-01-02 03:04:05.6,1,2,3\n"
    assert read_event(saved(text.replace("Date", "Date (UTC)"))).time == ORIGIN
    with pytest.warns(SmgadbWarning, match="only the day is read"):
        assert read_event(saved(text)).time is None


@pytest.mark.parametrize(
    ("header", "message"),
    [
        ("#Lat. Lon. depth slip mo", "subfaults of a slip model"),
        ("lat lon depth name vs30", "lists sites"),
        ("lat lon depth a b", "12 points"),
    ],
)
def test_other_things_are_not_taken_for_earthquakes(saved, header, message):
    with pytest.raises(InputError, match=message):
        read_events(saved(header + "".join(f"\n{n} 150 7.5 60 1.8e18" for n in range(12))))
