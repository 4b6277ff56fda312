"""Samples of every parser of tables and events, cut and altered: a result or an InputError."""

import io
import os
import random
import re
import zipfile
from contextlib import suppress

import openpyxl
import pandas as pd
import pytest

from smgadb.errors import InputError
from smgadb.files.declarative.study_parts import StudyEvent
from smgadb.files.events.reading import read_events
from smgadb.files.studies.quakeml import write_quakeml
from smgadb.files.tables.interface import read_interface
from smgadb.files.tables.series import read_series
from smgadb.files.tables.sites import read_sites
from smgadb.progress import silent
from smgadb.workflows.catalog.importing import ImportOptions, read_sources

ROUNDS = int(os.environ.get("SMGADB_FUZZ_ROUNDS", "60"))
SCRAPS = [
    *(b"", b"\n", b"\r", b"\x00", b"\xff", b"\xa4\xa2", b'"', b",", b";", b" ", b"#", b"-", b"."),
    *(b"0", b"-1", b"99999999999999999999", b"1e308", b"1e999", b"1e-320", b"nan", b"inf", b"[]"),
    *(b"{}", b"null", b"true", b"<", b"(", b"10^99", b"UTC+99", b"9999-12-31T23:59:60-12:00"),
    *("°".encode(), "²".encode(), "٣".encode(), b"9" * 5000),
]
MODELS = """Event,Date (dd/mm/yyyy),Time (UTC+9),Lat,Lon,Depth,Type,M0,patch,L (km),W (km),Δσ,layers
,,,,,(km),,(10^18 Nm),,,,(bar),
宮城,07/04/2030,23:32:43.5,38°12'N,141.9E,66,slab,47,1,8,9,700,"[{""top_km"": 0, ""vs_km_s"": 3}]"
,,,,,,,,2,4 km,5,600,
"""
STUDY = """kind = "study"
authors = ["Example, A."]
[[events]]
name = "A"
time = 2030-01-02T03:04:05Z
moment_nm = 1e19
short_period_levels = [{ level_nm_s2 = 1e19 }]
[[models]]
patches = [{ length_km = 6, width_km = 8, moment_nm = 5e18 }]
"""
JSON = """{"studies": [{"id": "s", "events": [{"id": "a", "date": "2030-01-02", "magnitude": 6}],
"models": [{"id": "a/m", "whole": {"length_km": 20}, "patches": [{"area_km2": 30}]}]}]}"""
CMTSOLUTION = """ PDEW2020  1  2  3  4  5.60 -10.5000-170.2500  30.0 0.0 6.6 SYNTHETIC
event name: 202001020304A
time shift: 5.0
Mrr: 1.0e+26\nMtt: 0.0\nMpp: -1.0e+26\nMrt: 0.0\nMrp: 0.0\nMtp: 0.0
"""
NDK = """PDEW 2020/01/02 03:04:05.6 -10.50 -170.25  30.0 6.0 6.6 SYNTHETIC
C202001020304A   B: 88  166  40 S: 96  189  50 M: 41   52 125 CMT: 1 TRIHD:  5.0
CENTROID:      5.0 0.1 -11.00 0.01 -171.00 0.01  40.0  0.4 FREE S-20200102000000
26  1.000 0.010  0.000 0.010 -1.000 0.010  0.000 0.010  0.000 0.010  0.000 0.010
V10   1.000 90   0   0.000  0   0  -1.000  0  90   1.000   0 45   90 180 45   90
"""
FDSN_TEXT = """#EventID|Time|Latitude|Longitude|Depth/km|Author|Catalog|Contributor|Magnitude
x1|2030-07-04T17:33:49.120|-17.5|-178.5|-1.0|a|a|a|6.4
"""


def imported(path):
    return read_sources([path], ImportOptions(), silent)


def quakeml(path):
    place = {"date": "2030-01-01", "latitude": 1, "longitude": 2, "depth_km": 3}
    plane = {"strike_deg": 10, "dip_deg": 20, "rake_deg": 30}
    write_quakeml([StudyEvent(id="a", moment_nm=1e19, jma_magnitude=6.5, **place, **plane)], path)


def workbook(path):
    book = openpyxl.Workbook()
    for row in (["event", "area_km2"], ["A", 3], [None, 4]):
        book.active.append(row)
    book.active.merge_cells("A2:A3")
    book.save(path)


def parquet(path):
    pd.DataFrame({"event": ["A"], "date": ["2030-01-01"], "area_km2": [3.0]}).to_parquet(path)


SAMPLES = {
    "sites": (read_sites, "name;Lat (°S);lon;Vs30 (km/s)\nA;38,26;140°5'E;0,2\nB;1;2;-\n"),
    "series": (read_series, "# A\ntime (ms) u\n-500 1.5\n0 -2e-1\n500 3\n"),
    "interface": (read_interface, "lon,lat,Depth (m)\n1,2,-3\n1,3,-4\n2,2,-5\n2,3,NaN\n"),
    "fdsn text": (read_events, FDSN_TEXT),
    "cmtsolution": (imported, CMTSOLUTION),
    "ndk": (imported, NDK),
    "quakeml": (imported, quakeml),
    "models": (imported, MODELS),
    "toml": (imported, STUDY),
    "json": (imported, JSON),
    "workbook": (imported, workbook),
    "parquet": (imported, parquet),
}


def damaged(content, chance):
    if content.startswith(b"PK") and chance.random() < 0.8:
        return with_damaged_sheet(content, chance)
    for _ in range(chance.randint(1, 2)):
        spans = [found.span() for found in re.finditer(rb"[\w.+-]+|\W", content)] or [(0, 0)]
        start, end = chance.choice(spans)
        other = content[slice(*chance.choice(spans))]
        middle = chance.choice([*chance.choices(SCRAPS, k=3), other, chance.randbytes(end - start)])
        content = content[:start] + middle + (b"" if chance.random() < 0.1 else content[end:])
    return content


def with_damaged_sheet(content, chance):
    """Damage to the archive itself stops at its checksum, and never reaches the cells."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(buffer, "w") as new:
        for name in old.namelist():
            part = old.read(name)
            new.writestr(name, damaged(part, chance) if "sheet1" in name else part)
    return buffer.getvalue()


@pytest.mark.filterwarnings("ignore::smgadb.SmgadbWarning", "error::RuntimeWarning")
@pytest.mark.parametrize("name", SAMPLES)
def test_a_damaged_file_gives_a_result_or_an_input_error(tmp_path, name):
    (read, sample), path, chance = SAMPLES[name], tmp_path / "sample", random.Random(name)
    sample(path) if callable(sample) else path.write_text(sample, encoding="utf-8")
    content = path.read_bytes()
    assert len(read(path))
    for _ in range(ROUNDS):
        path.write_bytes(damaged(content, chance))
        with suppress(InputError):
            read(path)
