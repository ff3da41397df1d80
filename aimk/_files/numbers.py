"""Numbers as they are typed: decimal commas, digit groups, currency signs and per cent."""

import math
import re
import unicodedata

DASHES = {"-", "--", "---", "–", "—"}
GAP_WORDS = {"?", "na", "n/a", "n.a.", "#n/a", "<na>", "nan", "null", "\\n", "none", ".", "..", *DASHES}
_CURRENCY = re.compile(r"^([-+]?)[$€£¥₹] ?| ?[$€£¥₹]$")
_LONGEST_NUMBER = 400  # The largest float has 309 digits.


def _pattern(decimal: str, group: str) -> re.Pattern[str]:
    thousands, lakhs = rf"(?:[{group} '’]\d{{3}})+", rf"(?:[{group}]\d\d)+[{group}]\d{{3}}"
    whole = rf"[1-9]\d{{0,2}}(?:{thousands}|{lakhs})|\d*"
    return re.compile(rf"([-+]?)({whole})(?:[{decimal}](\d*))?(?:[eE]([-+]?\d{{1,4}}))?( ?%)?")


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def parse(cell: str, decimal: str) -> float:
    """The cell's value with that decimal mark, or NaN."""
    if len(cell.strip()) > _LONGEST_NUMBER:
        return math.nan
    text = unicodedata.normalize("NFKC", cell).replace("−", "-").strip(" \t\u200b\ufeff").removeprefix("'")
    if text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1]
    elif text.endswith("-"):
        text = "-" + text[:-1]
    match = _PATTERNS[decimal].fullmatch(_CURRENCY.sub(r"\1", text))
    if match is None or not (match[2] or match[3]):
        return math.nan
    sign, grouped, fraction, written_exponent, per_cent = match.groups()
    whole = "".join(filter(str.isdigit, grouped))
    exponent = int(written_exponent or 0)
    if per_cent:
        exponent -= 2  # Unlike a division by 100, this rounds only once.
    value = float(f"{sign}0{whole}.{fraction or 0}e{exponent}")
    return value if math.isfinite(value) else math.nan


def is_number(cell: str) -> bool:
    return not (math.isnan(parse(cell, ".")) and math.isnan(parse(cell, ",")))
