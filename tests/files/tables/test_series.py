import pytest

from smgadb.errors import InputError
from smgadb.files.tables.series import read_series


@pytest.mark.parametrize(
    "content",
    [
        b"-0.5 1.5\n0 -2e-1\n0.5 3\n",
        b"# station A\n\n  -0.5\t1.5\n  0.0\t-0.2\n# gap in the log\n  0.5\t3\n",
        b"P window\r\ntime,displacement\r\n-0.5,1.5,\r\n0,-0.2,\r\n0.5,3,\r\n,,\r\n",
        "t;u (µm)\n-0,5;1,5\n0;-0,2\n0,5;3\n".encode("utf-16"),
        b"u,time\n1.5,-0.5\n-0.2,0\n3,0.5\n",
        b"-0,5 1,5\n0 -0,2\n0,5 3\n",
    ],
)
def test_a_series_reads_alike_however_it_was_saved(tmp_path, content):
    (tmp_path / "a.dat").write_bytes(content)
    start_s, interval_s, values = read_series(tmp_path / "a.dat")
    assert (start_s, interval_s, list(values)) == (-0.5, 0.5, [1.5, -0.2, 3])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "holds no series"),
        ("1\n2\n3\n", "holds no series"),
        ("t,u\n(1),1\n0,2\n1,3\n", "line 2: '.1.' is not a number"),
        ("t,u\n#DIV/0!,1\n0,2\n1,3\n", "line 2: '#DIV/0!' is not a number"),
        ("0 1\n1 2\n2 3 4\n", "line 3: has 3 values"),
        ("0 1\n1 2\n2 nan\n", "line 3: 'nan' is not a number"),
        ("0 1\n1 2\n2 3\n4 5\n", "line 4: the time goes from 2 to 4 s"),
        ("2 1\n1 2\n0 3\n", "line 2: the time goes from 2 to 1 s"),
    ],
)
def test_a_faulty_series_is_refused_with_its_line(tmp_path, text, message):
    (tmp_path / "a.dat").write_text(text)
    with pytest.raises(InputError, match=message):
        read_series(tmp_path / "a.dat")
