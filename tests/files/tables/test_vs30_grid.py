import contextlib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from smgadb import InputError
from smgadb.files.tables.vs30_grid import vs30_at

CELLS = [(179.5, 36.5, 200), (-179.5, 36.5, 0), (179.5, 35.5, 400), (-179.5, 35.5, 760.5)]
FORMS = {
    "corner": "ncols 2\nnrows 2\nxllcorner 179\nyllcorner 35\ncellsize 1\nNODATA_value 9999\n"
    "200 9999\n400 760.5\n",
    "centre": "NCOLS 2\r\nNROWS 2\r\nXLLCENTER 179,5\r\nYLLCENTER 35,5\r\nCELLSIZE 1\r\n"
    "200 -9999 400 760,5",
    "xyz": "# made up\n" + "".join(f"{x}\t{y}\t{v or 'NaN'}\n" for x, y, v in CELLS),
    "table": "Lat,Lon,Vs30 (m/s)\n" + "".join(f"{y},{x},{v or ''}\n" for x, y, v in CELLS),
}
LATITUDES, LONGITUDES = np.array([[36.8, 179.1], [36.2, -179.9], [35.9, 180.2], [45, 179.5]]).T


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_cell_under_a_place(tmp_path, form):
    (tmp_path / "map.txt").write_text(FORMS[form], "utf-8-sig")
    found = vs30_at(tmp_path / "map.txt", LATITUDES, LONGITUDES)
    assert found == pytest.approx([200, np.nan, 760.5, np.nan], nan_ok=True)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("CDF\x01", "netCDF"),
        (FORMS["corner"].replace("400 ", ""), "3 cells"),
        (FORMS["corner"].replace("yllcorner 35", "yllcorner 3900000"), "not in degrees"),
        (FORMS["corner"].replace("400", "0.4"), "Vs30 of 0.4"),
        ("35 135 400\n36 135 400\n", "longitude comes first"),
    ],
)
def test_a_mistake_is_named(tmp_path, text, cause):
    (tmp_path / "map.txt").write_text(text)
    with pytest.raises(InputError, match=cause):
        vs30_at(tmp_path / "map.txt", LATITUDES, LONGITUDES)


@pytest.mark.parametrize("form", FORMS)
@given(at=st.integers(0, 90), cut=st.integers(0, 12), put=st.text("0-.e, \nnx", max_size=4))
def test_damage_is_read_or_refused(tmp_path_factory, form, at, cut, put):
    path = tmp_path_factory.getbasetemp() / "damaged-map.txt"
    path.write_text(FORMS[form][:at] + put + FORMS[form][at + cut :])
    with contextlib.suppress(InputError):
        assert vs30_at(path, LATITUDES, LONGITUDES).shape == LATITUDES.shape
