"""Where the bytes come from, and the limits on them."""

import gzip
import io
import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from permtest_cli import limits
from permtest_cli.data.readers import read_dataset
from permtest_cli.errors import DataError, UsageError
from tests.data.helpers import plain, stat_bytes, systat_bytes, workbook_bytes

SAMPLES = Path(__file__).parents[2] / "sample_data"
TABLE = {"X": [1.5, 2.0]}
FILES = {
    "text": b"X\n1.5\n2\n",
    "systat": systat_bytes(TABLE),
    "workbook": workbook_bytes({"Data": [["X"], [1.5], [2]]}),
    **{kind: stat_bytes(kind, TABLE) for kind in ("sas7bdat", "xport", "sav", "dta")},
}


def zipped(*names):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name in names:
            archive.writestr(
                zipfile.ZipInfo(name), FILES["text"] + b"\n" * 5000, zipfile.ZIP_DEFLATED
            )
    return content.getvalue()


@pytest.mark.parametrize("kind", FILES)
def test_every_format_is_recognised_on_standard_input(monkeypatch, kind):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(FILES[kind])))
    assert plain(read_dataset("-")) == TABLE


def test_a_terminal_gets_a_hint(monkeypatch):
    monkeypatch.setattr(sys, "stdin", type("Terminal", (), {"isatty": lambda _: True})())
    with pytest.raises(UsageError, match="nothing is piped"):
        read_dataset("-")


@pytest.mark.skipif(os.name != "posix", reason="needs /dev/fd")
def test_process_substitution():
    reading, writing = os.pipe()
    with os.fdopen(writing, "wb") as pipe:
        pipe.write(FILES["systat"])
    with os.fdopen(reading, "rb"):
        assert plain(read_dataset(f"/dev/fd/{reading}")) == TABLE


def test_a_zip_archive_must_hold_one_file(read):
    assert plain(read(zipped("a.csv"))) == TABLE
    with pytest.raises(DataError, match="archive of 2 files"):
        read(zipped("a.csv", "b.csv"))


def test_paths_that_are_no_files():
    with pytest.raises(DataError, match=r"no such file\. Did you mean .*wounds\.csv"):
        read_dataset(str(SAMPLES / "wound.csv"))
    with pytest.raises(DataError, match="is a folder"):
        read_dataset(str(SAMPLES))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"**COMPRESSED** **COMPRESSED**", "CPORT"),
        (b'[{"x": 1}]', "JSON"),
        (b"<html><table>", "HTML"),
        (bytes(12) + b"\xc2\xea\x81\x63", "--catalog"),
        (bytes(range(256)), "neither text nor"),
    ],
)
def test_other_formats_are_refused_by_name(read, content, words):
    with pytest.raises(DataError, match=words):
        read(content)


@pytest.mark.parametrize(
    "content", [b"1\n" * 600, gzip.compress(b"1\n" * 600, mtime=0), zipped("a.csv")]
)
def test_the_size_limit_holds_packed_or_unpacked(read, monkeypatch, content):
    monkeypatch.setattr(limits, "MAX_INPUT_BYTES", 1000)
    with pytest.raises(DataError, match="over the input limit"):
        read(content)


@pytest.mark.parametrize("kind", FILES)
def test_the_limit_on_observations(read, monkeypatch, kind):
    monkeypatch.setattr(limits, "MAX_OBSERVATIONS", 1)
    with pytest.raises(DataError, match="limit of 1 "):
        read(FILES[kind])


@pytest.mark.parametrize(
    ("binary", "text"),
    [
        ("react.sas7bdat", "react.csv"),
        ("mice.xpt", "mice.csv"),
        ("WOUNDS.SYS", "wounds.csv"),
        ("REACTION.SYS", "reaction_times.csv"),
    ],
)
def test_each_binary_sample_matches_its_csv_file(binary, text):
    names, *rows = [line.split(",") for line in (SAMPLES / text).read_text().split()]
    expected = {name.upper(): [float(row[i]) for row in rows] for i, name in enumerate(names)}
    found = plain(read_dataset(str(SAMPLES / binary)))
    assert {name.upper(): values for name, values in found.items()} == expected


def test_libraries_load_only_when_needed():
    program = f"""
import sys
from permtest_cli.data.readers import read_dataset
assert "numpy" not in sys.modules
read_dataset({str(SAMPLES / "react.csv")!r})
assert not {{"pandas", "pyreadstat", "charset_normalizer"}} & set(sys.modules)
read_dataset({str(SAMPLES / "react.sas7bdat")!r})
assert "pandas" not in sys.modules
"""
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0
