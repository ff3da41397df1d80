"""Reads LIBSVM's `label index:value ...` lines, also in the spellings that scikit-learn's reader refuses."""

import re

import numpy as np

from aimk._errors import InputError
from aimk._types import Floats

MOST_CELLS = 1 << 29  # 4 GiB once dense.
# The format is judged on the start of the file.
_SAMPLE_CHARACTERS, _SAMPLE_LINES = 200_000, 20
_MOST_CHARACTERS_SHOWN = 40
_NUMBER = r"[-+]?+(?:\d++\.?+\d*+|\.\d++)(?:[eE][-+]?+\d++)?+"
_LINE = re.compile(rf"({_NUMBER})(?:\s++qid:\d++)?+((?:\s++\d++:\s*+{_NUMBER})*+)", re.ASCII)
_OPENING = re.compile(rf"^[ \t]*{_NUMBER}[ \t]+(?:qid:\d+[ \t]+)?\d+:[ \t]*[-+.\d]", re.MULTILINE)


def looks_like_libsvm(text: str) -> bool:
    """True if the first lines open with a label and a pair, and not with a number and a time of day."""
    sample = text[:_SAMPLE_CHARACTERS]
    fields = []
    for line in sample.splitlines()[:_SAMPLE_LINES]:
        after_label = line.partition("#")[0].split()[1:]
        fields += after_label[:-1] or after_label  # The sample may have cut the last field short.
    n_pairs = sum(":" in field for field in fields)
    return bool(_OPENING.search(sample)) and 2 * n_pairs >= len(fields)


def _first_bad_field(line: str) -> str:
    readable = _LINE.match(line)
    start = line.rfind(" ", 0, readable.end() + 1) + 1 if readable else 0
    return line[start:].split()[0][:_MOST_CHARACTERS_SHOWN]


def _parse_line(number: int, line: str) -> tuple[float, Floats]:
    """The label, and the (index, value) pairs in an array of two columns."""
    match = _LINE.fullmatch(line)
    if match is None:
        field = _first_bad_field(line)
        raise InputError(f"line {number}: cannot read {field!r} as LIBSVM's `label index:value ...`.")
    pairs = np.array(match[2].replace(":", " ").split(), dtype=np.float64).reshape(-1, 2)
    if not np.isfinite(pairs).all():
        raise InputError(f"line {number}: a value is too large for a float.")
    if (np.diff(np.sort(pairs[:, 0])) == 0).any():
        raise InputError(f"line {number}: an index appears twice.")
    return float(match[1]), pairs


def read_libsvm(text: str, width: int | None = None, base: int | None = None) -> tuple[Floats, Floats, int]:
    """Features, labels and the index base, which unless stated is 0 if that index occurs and else 1."""
    lines = (line.partition("#")[0].strip() for line in text.splitlines())
    parsed = {number: _parse_line(number, line) for number, line in enumerate(lines, 1) if line}
    spans = {number: (p[:, 0].min(), p[:, 0].max()) for number, (_, p) in parsed.items() if len(p)}
    if not spans:
        raise InputError("it holds no features.")
    base = min(1, int(min(low for low, _ in spans.values()))) if base is None else base
    width = width or int(max(high for _, high in spans.values())) + 1 - base
    for number, (low, high) in spans.items():
        if low < base or high >= base + width:
            raise InputError(f"line {number}: an index lies outside {base} to {base + width - 1}.")
    if len(parsed) * width > MOST_CELLS:
        raise InputError(
            f"{len(parsed):,} rows x {width:,} features is past the limit of {MOST_CELLS:,} cells."
        )
    X = np.zeros((len(parsed), width))
    for row, (_, pairs) in zip(X, parsed.values(), strict=True):
        row[pairs[:, 0].astype(np.int64) - base] = pairs[:, 1]
    return X, np.array([label for label, _ in parsed.values()]), base
