"""Formats in and formats out: reads data files as people save them, and writes results whole or not at all.

`read_data` goes from bytes (`opening`) through cells (`delimited`, `workbook`, `libsvm`) and a table
(`layout`, `numbers`) to features (`columns`).
"""

from aimk._files.columns import title_of
from aimk._files.libsvm import read_libsvm
from aimk._files.model import Data, Options, Sheet
from aimk._files.opening import MOST_BYTES, decode, is_zip, read_bytes
from aimk._files.reader import read_data
from aimk._files.writing import check_fits_xlsx, replacing, write_csv, write_text, write_xlsx

__all__ = [
    "MOST_BYTES",
    "Data",
    "Options",
    "Sheet",
    "check_fits_xlsx",
    "decode",
    "is_zip",
    "read_bytes",
    "read_data",
    "read_libsvm",
    "replacing",
    "title_of",
    "write_csv",
    "write_text",
    "write_xlsx",
]
