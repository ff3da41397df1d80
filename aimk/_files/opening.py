"""From a path to bytes, and from bytes to text."""

import bz2
import codecs
import gzip
import io
import lzma
import zipfile
import zlib
from pathlib import Path
from typing import Any

from aimk._errors import InputError

MOST_BYTES = 1 << 30  # A file is held in memory, several times over.
_PIECE_BYTES = 1 << 24
_SAMPLE_BYTES = 2000
_DECOMPRESSORS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ\0": lzma.open}
# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_UNSUPPORTED = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel file",
    b"PAR1": "a Parquet file",
    b"%PDF": "a PDF",
    b"\x28\xb5\x2f\xfd": "Zstandard-compressed",
}


def is_zip(content: bytes) -> bool:
    return content.startswith(b"PK\x03\x04")


def _check_size(size: int) -> None:
    if size > MOST_BYTES:
        raise InputError(f"it holds more than the limit of {MOST_BYTES >> 30} GiB. Use aimk from Python.")


def _read_limited(stream: Any) -> bytes:
    pieces, size = [], 0
    with stream:
        while piece := stream.read(_PIECE_BYTES):
            pieces.append(piece)
            size += len(piece)
            _check_size(size)
    return b"".join(pieces)


def _unzip(content: bytes, member: str | None) -> bytes:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        _check_size(sum(info.file_size for info in archive.infolist()))
        names = [name for name in archive.namelist() if not name.endswith("/") and "__MACOSX" not in name]
        if "xl/workbook.xml" in names:
            return content
        wanted = [name for name in names if member in (None, Path(name).name)]
        if len(wanted) != 1:
            raise InputError(f"the archive should hold {member or 'one file'}, and holds {', '.join(names)}.")
        return _read_limited(archive.open(wanted[0]))


def read_bytes(path: Path, member: str | None = None) -> bytes:
    """The file's content, decompressed as its first bytes say. An xlsx workbook stays whole."""
    try:
        _check_size(path.stat().st_size)
        content = _read_limited(path.open("rb"))
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}.") from error
    try:
        for magic, opener in _DECOMPRESSORS.items():
            if content.startswith(magic):
                content = _read_limited(opener(io.BytesIO(content)))
        return _unzip(content, member) if is_zip(content) else content
    except (OSError, EOFError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile) as error:
        raise InputError(f"the compressed data is damaged or cut off ({error}).") from error


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    # In UTF-16 without a mark, every other byte of Latin text is zero.
    start = content[:_SAMPLE_BYTES]
    for encoding, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > len(start) / 4:
            return encoding
    return None


def decode(content: bytes, encoding: str | None = None) -> tuple[str, list[str]]:
    """The text, and a note if its encoding was a guess."""
    for magic, kind in _UNSUPPORTED.items():
        if content.startswith(magic):
            raise InputError(f"it is {kind}. Save it as CSV or xlsx.")
    encoding, notes = encoding or _marked_encoding(content), []
    try:
        text = content.decode(encoding or "utf-8")
    except (UnicodeDecodeError, LookupError) as error:
        if encoding:
            raise InputError(f"it cannot be read as {encoding} ({error}).") from error
        text = content.decode("cp1252", errors="replace")
        notes.append("Not UTF-8, so read as Windows-1252. If names look wrong, pass --encoding.")
    text = text.lstrip("\ufeff").rstrip("\0\x1a")
    if "\0" in text:
        raise InputError("it is not CSV, TSV, xlsx, npy or LIBSVM: it holds binary data.")
    return text, notes
