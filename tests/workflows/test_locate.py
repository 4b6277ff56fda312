"""The papers list no picks, so these are computed here from their results."""

import json
import math

import numpy as np
import pytest
from obspy.geodetics import gps2dist_azimuth

import smgadb
from benchmarks.planted.time_domain import first_arrival
from smgadb.files.tables.interface import read_interface
from smgadb.workflows.estimate.run import load_estimate_file

LAYERS = [(0, 3.2), (6, 3.42), (15, 3.82), (28, 4.46)]
COAST = [(35.9 + 0.25 * n, 140.3 + 0.07 * n + 0.35 * (n % 3)) for n in range(17)]
TOHOKU = """
method = "s-onsets"
picks = "picks.csv"
event = { latitude = 38.1035, longitude = 142.8610, depth_km = 23.74 }
reference_event = { latitude = 38.2712, longitude = 142.8788, depth_km = 28.87 }
perturbations = 50
medium.layers = [
  { top_km = 0, vs_km_s = 3.2 }, { top_km = 6, vs_km_s = 3.42 },
  { top_km = 15, vs_km_s = 3.82 }, { top_km = 28, vs_km_s = 4.46 },
]
"""


def write_picks(folder, heading, rows):
    lines = [f"S{n},{','.join(map(str, row))}" for n, row in enumerate(rows)]
    (folder / "picks.csv").write_text("\n".join([f"station,latitude,longitude,{heading}", *lines]))


def s_time(latitude, longitude, depth_km, station):
    distance_km = gps2dist_azimuth(latitude, longitude, *station)[0] / 1e3
    return first_arrival(LAYERS, (0, 0, depth_km), np.array([distance_km, 0]))[0]


@pytest.fixture
def miyagi(tmp_path):
    """Suzuki & Iwata (2007): (-1.0, 16.5) km and 4.3 s on a plane of 195/18."""
    rows = []
    for station in [(37.0 + 0.05 * n, 139.6 + 0.3 * (n % 7)) for n in range(60)]:
        metres, azimuth, _ = gps2dist_azimuth(38.150, 142.278, *station)
        turn, dip = math.radians(azimuth - 195), math.radians(18)
        toward_km = metres / 1e3 * (-1.0 * math.cos(turn) + 16.5 * math.cos(dip) * math.sin(turn))
        along_ray_km = (toward_km - 16.5 * math.sin(dip) * 42) / math.hypot(metres / 1e3, 42)
        rows.append((*station, round(4.3 - along_ray_km / 7.53, 2)))
    write_picks(tmp_path, "delay_s", rows)
    return smgadb.init("locate", out=tmp_path)


def test_p_delays_give_the_papers_start_and_fix_a_patch(miyagi, tmp_path, cli, scenarios):
    assert cli("locate", miyagi, "--out", tmp_path / "start").status == 0
    result = json.loads((tmp_path / "start/result.json").read_text())
    start, spread = result["start"], {row["parameter"]: row["std"] for row in result["scatter"]}
    assert (start["along_strike_km"], start["down_dip_km"], start["delay_s"]) == (-1.0, 16.5, 4.3)
    # As in the paper, stations on one side leave the dip direction the less certain.
    assert 0 < spread["along_strike_km"] < spread["down_dip_km"]
    assert "RMS residual" in (tmp_path / "start/report.html").read_text()

    text = (scenarios / "miyagi-oki-2005.toml").read_text()
    by_hand = "along_strike_km = -1.0\ndown_dip_km = 16.5\ndelay_s = 4.3"
    (tmp_path / "e.toml").write_text(text.replace(by_hand, 'located = "start/result.json"'))
    patch = load_estimate_file(tmp_path / "e.toml").patches[0]
    assert (patch.start.depth_km, patch.delay_s) == pytest.approx((47.1, 4.3), abs=0.01)


def test_a_minimum_on_the_edge_warns(miyagi, tmp_path):
    miyagi.write_text(miyagi.read_text().replace("max = 20", "max = 10"))
    with pytest.warns(smgadb.SmgadbWarning, match="edge of the grid"):
        smgadb.locate(miyagi, out=tmp_path / "out")


def locate_onsets(folder, start, delay_s, surface):
    site_delays_s = np.random.default_rng(1).normal(0, 1, len(COAST))
    rows = [
        (*s, delay_s + s_time(*start, s) + late_s, s_time(38.2712, 142.8788, 28.87, s) + late_s)
        for s, late_s in zip(COAST, site_delays_s, strict=True)
    ]
    write_picks(folder, "onset_s,reference_s", rows)
    latitude, longitude = (f"{{ min = {x - 0.3:.3f}, max = {x + 0.2:.3f} }}" for x in start[:2])
    grid = f"grid = {{ latitude = {latitude}, longitude = {longitude} }}"
    (folder / "locate.toml").write_text(f"{TOHOKU}\n{surface}\n{grid}")
    return smgadb.locate(folder / "locate.toml", out=folder / "out").data["start"]


@pytest.mark.parametrize(
    ("start", "delay_s", "slab2_km"),
    [
        ((38.075, 142.070, 36.8), 24.1, 38.1),
        ((38.075, 142.555, 28.0), 65.4, 27.8),
        ((37.060, 141.655, 37.1), 106.5, 37.9),
        ((36.995, 141.000, 53.8), 133.0, 52.8),
    ],
)
def test_s_onsets_give_table_3_of_asano_and_iwata_on_slab2(
    data, tmp_path, start, delay_s, slab2_km
):
    surface = f"interface = '{data / 'facts/slab2-northeast-japan.xyz'}'"
    found = locate_onsets(tmp_path, start, delay_s, surface)
    # Slab2 is up to 1.3 km from the paper's interface, which moves the answer by a few nodes.
    assert (found["latitude"], found["longitude"]) == pytest.approx(start[:2], abs=0.02)
    assert found["delay_s"] == pytest.approx(delay_s, abs=0.4)
    assert found["depth_km"] == pytest.approx(slab2_km, abs=0.7)


def test_s_onsets_on_a_plane(tmp_path):
    metres, azimuth, _ = gps2dist_azimuth(38.1035, 142.8610, 38.075, 142.070)
    depth_km = 23.74 + metres / 1e3 * math.sin(math.radians(azimuth - 195)) * math.tan(
        math.radians(13)
    )
    plane = "fault = { strike_deg = 195, dip_deg = 13 }"
    found = locate_onsets(tmp_path, (38.075, 142.070, depth_km), 24.1, plane)
    keys = ("latitude", "longitude", "depth_km", "delay_s")
    assert [found[key] for key in keys] == pytest.approx(
        [38.075, 142.070, depth_km, 24.1], abs=1e-3
    )


@pytest.mark.parametrize(
    "text",
    [
        "140.5 38 -30\n141 38 -25.5\n141 39 -26\n",
        "# Slab\nlon,lat,depth\r\n140.5, 38, 30\r\n141, 38, 25.5\r\n\r\n141, 39, 26",
        "lon;lat;depth\n140,5;38;-30\n141;38;-25,5\n141;39;-26\n;;\n",
        "2018 model\nLatitude,Depth (km),Longitude\n38,30,140.5\n38,25.5,141\n39,26,141",
        "# lat lon dip depth_km\n38 140.5 18 30\n38 141 17 25.5\n39 141 17 26",
    ],
)
def test_an_interface_however_it_is_saved(tmp_path, text):
    (tmp_path / "slab.xyz").write_text(text, encoding="utf-16")
    expected = [[140.5, 38, 30], [141, 38, 25.5], [141, 39, 26]]
    assert read_interface(tmp_path / "slab.xyz").tolist() == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("38 140 30\n38 141 25\n39 141 26", "longitude first"),
        ("140 38 30000\n141 38 25000\n141 39 26000", "in km"),
        ("140 38 30\n141 38\n141 39 26", "line 2"),
        ("140 38 3O\n141 38 25\n141 39 26\n142 39 20", "line 1"),
        ("140 38 30\n141 38 25\n141 39 26\nnan 39 20", "line 4"),
        ("#REF!,38,30\n141,38,25\n141,39,26\n142,39,20", "line 1"),
        ("1 140 38 30\n2 141 38 25\n3 141 39 26", "a heading with lon"),
    ],
)
def test_a_wrong_interface_is_refused(tmp_path, text, message):
    (tmp_path / "slab.xyz").write_text(text)
    with pytest.raises(smgadb.InputError, match=message):
        read_interface(tmp_path / "slab.xyz")
