import pytest

from cochlea import CochleaError
from cochlea.support.files import write_atomically
from cochlea.support.tables import read_columns


def test_an_interrupted_write_leaves_the_old_file_alone(tmp_path):
    path = tmp_path / "notes.txt"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt), write_atomically(path) as file:
        file.write(b"half")
        raise KeyboardInterrupt
    assert path.read_text() == "old"
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(
    "data",
    [
        b"a,b\n1.5,2\n",
        b"\xef\xbb\xbfA, B\r\n1.5, 2\r\n\r\n",
        b"Titre \xe9\n\na;b\n1,5;2\n;\n",
        "b\ta\tc\r2\t1.5\tx\r".encode("utf-16"),
    ],
)
def test_tables_survive_spreadsheets(tmp_path, data):
    (tmp_path / "t.csv").write_bytes(data)
    assert [row for _, row in read_columns(tmp_path / "t.csv", "ab", "d")] == [{"a": 1.5, "b": 2}]


@pytest.mark.parametrize(
    ("text", "cause"),
    [("1,2\n", "no header"), ("a,b\n1,nan\n", "line 2: b"), ("a,b\n1,5,2\n", "3 values")],
)
def test_wrong_tables_name_the_line(tmp_path, text, cause):
    (tmp_path / "t.csv").write_text(text)
    with pytest.raises(CochleaError, match=cause):
        read_columns(tmp_path / "t.csv", "ab")
