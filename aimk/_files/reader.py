"""Reads any supported file, telling the format from its content."""

import io
from pathlib import Path

import numpy as np

from aimk._errors import InputError
from aimk._files.columns import select
from aimk._files.delimited import read_rows
from aimk._files.layout import to_sheet
from aimk._files.libsvm import looks_like_libsvm, read_libsvm
from aimk._files.model import Data, Options, Sheet
from aimk._files.opening import decode, is_zip, read_bytes
from aimk._files.workbook import read_workbook


def _npy_sheet(content: bytes) -> Sheet:
    try:
        array = np.load(io.BytesIO(content), allow_pickle=False)
    except (ValueError, EOFError, MemoryError) as error:
        raise InputError(f"the array cannot be loaded ({error}).") from error
    if array.dtype.kind not in "fiub" or array.ndim not in (1, 2) or not array.size:
        raise InputError(f"it holds {array.dtype} of shape {array.shape}, not a table of real numbers.")
    values = array.reshape(len(array), -1).astype(np.float64, copy=False)
    return Sheet([""] * values.shape[1], values, range(1, len(values) + 1))


def _libsvm_sheet(text: str) -> Sheet:
    X, labels, base = read_libsvm(text)
    names = [f"feature {index + base}" for index in range(X.shape[1])]
    return Sheet([*names, "label"], np.column_stack([X, labels]), range(1, len(X) + 1), label="label")


def _read_sheet(content: bytes, options: Options) -> Sheet:
    if content.startswith(b"\x93NUMPY"):
        return _npy_sheet(content)
    if is_zip(content):
        rows, notes = read_workbook(content, options.sheet)
        sheet = to_sheet(rows, options, None)
    else:
        text, notes = decode(content, options.encoding)
        if looks_like_libsvm(text):
            return _libsvm_sheet(text)
        rows, delimiter = read_rows(text)
        sheet = to_sheet(rows, options, delimiter)
    sheet.notes[:0] = notes
    return sheet


def read_data(path: Path, options: Options) -> Data:
    """CSV, TSV, xlsx, npy or LIBSVM, plain or in gzip, bzip2, xz or zip."""
    try:
        return select(_read_sheet(read_bytes(path), options), options)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
