"""Files as people save them give the clean table, or a message that names the cause."""

import bz2
import gzip
import io
import lzma
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from sklearn.datasets import dump_svmlight_file

from aimk._errors import InputError
from aimk._files import Options, read_data, read_libsvm
from aimk._files.numbers import parse

X = np.random.RandomState(0).uniform(-50, 3000, (12, 3)).round(2)
FRAME = pd.DataFrame(X, columns=["größe", "weight", "income"])
CLEAN = FRAME.to_csv(index=False, lineterminator="\n")


def written(write):
    stream = io.BytesIO()
    write(stream)
    return stream.getvalue()


def zipped(stream):
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("folder/data.csv", CLEAN)
        archive.writestr("__MACOSX/._data.csv", "\0")


def report_workbook(stream):
    book = openpyxl.Workbook()
    book.active.append(["Notes for 2024", 1])
    sheet = book.create_sheet("Data")
    for row in [["Survey"], [], list(FRAME), *X.tolist(), [], ["Total", 1, 2]]:
        sheet.append([None, *row])
    book.save(stream)


SAVED = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "cp1252": CLEAN.encode("cp1252"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "semicolons and decimal commas": FRAME.to_csv(index=False, sep=";", decimal=","),
    "quoted decimal commas": FRAME.to_csv(index=False, decimal=","),
    "thousands": FRAME.map("{:,.2f}".format).to_csv(index=False),
    "currency": FRAME.map("{:.2f} €".format).to_csv(index=False),
    "excel's hint": "sep=;\r\n" + CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "aligned with spaces": FRAME.to_string(index=False),
    "spaces after commas": CLEAN.replace(",", ", "),
    "trailing commas": CLEAN.replace("\n", ",\n"),
    "title": "Survey of 2024\n\n" + CLEAN,
    "padded title": "Survey,,\n,,\n" + CLEAN,
    "units": CLEAN.replace("income\n", "income\ncm,kg,EUR\n"),
    "empty rows": CLEAN.replace("\n", "\n\n,,\n"),
    "footnote": CLEAN + "Source: our own survey\n",
    "no header": FRAME.to_csv(index=False, header=False),
    "pandas' index and names": pd.DataFrame(X).to_csv(),
    "numpy's text": written(lambda stream: np.savetxt(stream, X, header="a b c")),
    "gzip": gzip.compress(CLEAN.encode()),
    "bzip2": bz2.compress(CLEAN.encode()),
    "xz": lzma.compress(CLEAN.encode()),
    "zip": written(zipped),
    "xlsx": written(FRAME.to_excel),
    "xlsx report": written(report_workbook),
    "npy": written(lambda stream: np.save(stream, np.asfortranarray(X))),
    "libsvm": written(lambda stream: dump_svmlight_file(X, [1, -1] * 6, stream, zero_based=False)),
    "libsvm from 0": bz2.compress(written(lambda stream: dump_svmlight_file(X, [1, -1] * 6, stream))),
}


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "data"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_data(path, Options(**options))

    return read


@pytest.mark.parametrize("way", SAVED)
def test_saved_another_way(read, way):
    assert_array_equal(read(SAVED[way]).X, X)


@pytest.mark.parametrize("way", ["byte-order mark", "utf-16", "cp1252", "title", "units", "xlsx report"])
def test_the_names_survive(read, way):
    assert read(SAVED[way], label="größe").features == ["weight", "income"]


def test_text_and_id_columns_are_left_out_with_a_note(read):
    content = FRAME.assign(name="Ann, B.", sample_id=range(900, 0, -75)).to_csv(index=False)
    data = read(content)
    assert_array_equal(data.X, X)
    assert [note.split(":")[0] for note in data.sheet.notes] == ["Left out 'name'", "Left out 'sample_id'"]
    assert read(content, keep=["sample_id"], ignore=["1"]).features == ["weight", "income", "sample_id"]


@pytest.mark.parametrize("gap", ["", "?", "NA", "nan"])
def test_a_gap_is_an_error_unless_dropped_or_filled(read, gap):
    content = f"a,b\n1,2\n\n3,{gap}\n7,6\n"
    with pytest.raises(InputError, match=r"row 4, column 2 \('b'\).*--missing drop.*--missing mean"):
        read(content)
    assert read(content, missing="drop").X.tolist() == [[1, 2], [7, 6]]
    assert read(content, missing="mean").X.tolist() == [[1, 2], [3, 4], [7, 6]]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        ("a,b\n", "no rows of data"),
        ("a,b\n1,2\n3,about 4\n5,6\n", "row 3, column 2.*'about 4'"),
        ("a,b\n1,2\n3,inf\n5,6\n", "row 3, column 2.*finite"),
        ("a,b\n1,2\n3,4,5\n5,6\n", "line 3 has 3 cells"),
        ('a,b\n"1,234",2\n"3,456",4\n', "--decimal"),
        ("1 1:2\n1 1:1e-012:3\n", "data: line 2.*1:1e-012:3"),
        ("1 1:2 1:3\n", "line 1: an index appears twice"),
        ("1 1:2 99999999999999999999:1\n", "past the limit"),
        (SAVED["gzip"][:-20], "cut off"),
        (SAVED["xlsx"][:-200], "cut off"),
        (SAVED["npy"][:-20], "cannot be loaded"),
        (written(lambda stream: np.save(stream, np.array([{}]))), "cannot be loaded"),
        (b"\xd0\xcf\x11\xe0" + bytes(50), "Excel"),
    ],
    ids=lambda value: value if isinstance(value, str) else "bytes",
)
def test_a_bad_file_names_its_cause(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


def test_rows_without_a_label_are_noted(read):
    data = read("a,kind\n1,x\n5,\n7,x\n", label="kind")
    assert data.classes.tolist() == [1, 0, 1]
    assert "1 rows have no label" in data.sheet.notes[0]


def test_a_file_past_the_limit_is_refused_also_when_compressed(read, monkeypatch):
    monkeypatch.setattr("aimk._files.limits.MOST_BYTES", 1000)
    for content in (b"1\n" * 600, gzip.compress(b"1\n" * 600)):
        with pytest.raises(InputError, match="limit"):
            read(content)


def test_libsvm_with_odd_spaces_and_bare_fractions(read):
    assert read("1  3: .45   7:1.00\n").X.tolist() == [[0, 0, 0.45, 0, 0, 0, 1]]


def test_libsvm_takes_a_stated_width_and_base():
    assert read_libsvm("1 1:5\n", width=3, base=1)[0].tolist() == [[5, 0, 0]]
    assert read_libsvm("1 1:5\n", width=3, base=0)[0].tolist() == [[0, 5, 0]]
    with pytest.raises(InputError, match="line 1: an index lies outside 1 to 3"):
        read_libsvm("1 0:5\n", width=3, base=1)


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_every_float_is_read_to_the_last_bit(value):
    assert parse(repr(value), ".") == parse(repr(value).replace(".", ","), ",") == value
