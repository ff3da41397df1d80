"""The command line of `aimk`."""

import argparse
import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from aimk._cli.harness import HARNESS_COMMANDS

_FORMATS = (
    "CSV, xlsx, Parquet, JSON, ARFF, word vectors, LIBSVM, npy or npz, maybe compressed; "
    "- is standard input. Or several files, or a folder of Parquet or CSV files, with the same columns"
)
_OUT = (
    "write the rows with a `cluster` column (.csv, .tsv, .xlsx, .parquet, .json, .jsonl, or -); "
    "for several files, a folder"
)
_DISTANCE = "add to --out each row's distance to its centre"
# The flags of the search, by their names in `Settings`. The options hold only those that were given.
SEARCH_FLAGS = {"effort": "--effort", "lam": "--lam", "refine": "--no-refine", "sample_size": "--sample-size"}
_FLAG = re.compile(r"--[a-z]|-h$|-k")
_GUARD = "\0"  # No argument of a process can hold it.


def _lam(text: str) -> float | str:
    return text if text == "auto" else float(text)


def _sample_size(text: str) -> int | str | None:
    if text == "all":
        return None
    return text if text in ("auto", "sqrt") else int(text)


_lam.__name__, _sample_size.__name__ = "lambda", "sample size"  # argparse shows these in its errors.


def _k(text: str) -> int | range:
    bounds = re.fullmatch(r"\s*(\d{1,9})\s*[-–]\s*(\d{1,9})\s*", text)
    if bounds is None:
        try:
            return int(text)
        except ValueError:
            raise argparse.ArgumentTypeError(
                f"give a number, or a range such as 2-10, not {text!r}"
            ) from None
    low, high = map(int, bounds.groups())
    if not 1 <= low <= high:
        raise argparse.ArgumentTypeError(f"a range must start at 1 or more and go up, unlike {text!r}")
    return low if low == high else range(low, high + 1)


def _missing_mark(text: str) -> str:
    return text.removeprefix(_GUARD)


def _with_guarded_marks(arguments: Sequence[str]) -> list[str]:
    """Keep argparse from taking a value of `--na`, such as -1e9 or --, for a flag."""
    guarded: list[str] = []
    for argument in arguments:
        if guarded[-1:] == ["--na"] and not _FLAG.match(argument):
            guarded.append(_GUARD + argument)
        else:
            guarded.append(re.sub("^--na=", f"--na={_GUARD}", argument))
    return guarded


class _Out(argparse.Action):
    """Notes a slash at the end, which asks for a folder, and which a `Path` would drop."""

    def __call__(self, *arguments: Any, **_: Any) -> None:
        options, text = arguments[1:3]
        options.out, options.out_is_folder = Path(text), text.endswith(("/", os.sep))


def _add_reading_options(command: argparse.ArgumentParser, usual_missing: str) -> None:
    add = command.add_argument_group("reading").add_argument
    purpose = f"rows with empty cells (default: {usual_missing})"
    add("--missing", choices=["error", "drop", "mean"], help=purpose)
    purpose = "what else marks a missing value, such as -999; repeat it for several"
    add("--na", action="append", type=_missing_mark, metavar="TEXT", help=purpose)
    purpose = "guess nothing: the first row is the header, and a cell that is no number is an error"
    add("--strict", action="store_true", default=None, help=purpose)
    add("--header", action=argparse.BooleanOptionalAction, help="whether the table has one (default: detect)")
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark, . or , (default: detect)")
    add("--sheet", metavar="NAME", help="the sheet of a workbook, or array of an npz (default: the largest)")
    add("--encoding", metavar="NAME", help="the encoding of a text file (default: detect)")


def _add_column_options(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group(
        "columns (by name, or by number from 1; COLUMNS as in a,b,c)"
    ).add_argument
    for flag, purpose in {
        "--columns": "use only these columns of numbers",
        "--categories": "also use these as categories, each weighing as one scaled feature",
        "--ignore": "leave these out",
        "--keep": "use these, though they look like ids, codes, dates or yes and no",
        "--log": "cluster these by log(1 + x), as suits skewed amounts such as spending",
    }.items():
        add(flag, metavar="COLUMNS", action="append", default=[], help=purpose)
    add("--weights", metavar="COLUMN", help="how much each row counts")
    add("--label", metavar="COLUMN", help="true classes: left out of the features, and scored against")


def _add_cluster_options(command: argparse.ArgumentParser) -> None:
    command.add_argument("files", type=Path, metavar="FILE", nargs="+", help=_FORMATS)
    command.add_argument("-k", type=_k, help="the number of clusters, or a range to try: 2-10")
    command.add_argument(
        "--start",
        dest="model",
        type=Path,
        metavar="MODEL",
        help="in place of -k: refit from a saved model, and keep its cluster numbers",
    )
    add = command.add_argument_group("results").add_argument
    add("--out", action=_Out, metavar="FILE", help=_OUT)
    add("--distance", action="store_true", help=_DISTANCE)
    add("--centers", type=Path, metavar="FILE", help="write each cluster's size and means (.csv, .tsv, or -)")
    add("--report", type=Path, metavar="FILE", help="write a page that explains the clusters (.html)")
    add("--plot", type=Path, metavar="FILE", nargs="?", const=Path("clusters.png"), help=".png, .pdf or .svg")
    add("--save", type=Path, metavar="FILE", help="write the model, for `aimk assign` and --start (.json)")
    _add_column_options(command)
    add = command.add_argument_group("fitting", argument_default=argparse.SUPPRESS).add_argument
    add("--scale", action="store_true", default=False, help="give every feature zero mean and unit variance")
    add("--effort", type=float, help="how long to search for a lower SSE (default: 1)")
    add("--lam", type=_lam, help="weight of distance against density, 0 to 1 (default: auto)")
    add("--no-refine", dest="refine", action="store_false", help="stop after the paper's k-means")
    add("--sample-size", type=_sample_size, metavar="N", help="a number, auto, sqrt or all")
    _add_reading_options(command, "error, or as in the model of --start")


def _add_assign_options(command: argparse.ArgumentParser) -> None:
    command.add_argument("model", type=Path, metavar="MODEL", help="written by `aimk cluster --save`")
    command.add_argument("files", type=Path, metavar="FILE", nargs="+", help=_FORMATS)
    command.add_argument("--out", action=_Out, metavar="FILE", help=_OUT)
    command.add_argument("--distance", action="store_true", help=_DISTANCE)
    _add_reading_options(command, "as in the fit")


class _Version(argparse.Action):
    """Looks the version up only when it is asked for, which keeps the start quick."""

    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        from importlib.metadata import version

        print(f"aimk {version('aimk')}")
        parser.exit()


def _build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="aimk", description="K-means that gives the same result every time."
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(dest="command", required=True)
    for name, purpose, add_options in (
        ("cluster", "cluster the rows of a file", _add_cluster_options),
        ("assign", "label the rows of a file with a saved model", _add_assign_options),
    ):
        command = commands.add_parser(name, help=purpose, description=f"{purpose.capitalize()}.")
        command.set_defaults(usage_error=command.error, out_is_folder=False)
        add_options(command)
    purpose = "compile now all that the library can need, as for a container image"
    commands.add_parser("compile", help=purpose, description=f"{purpose.capitalize()}.")
    for name, purpose in HARNESS_COMMANDS.items():  # Listed for the help. They parse their own arguments.
        commands.add_parser(name, help=purpose)
    return parser


def parse_arguments(arguments: Sequence[str]) -> argparse.Namespace:
    options = _build_parser().parse_args(_with_guarded_marks(arguments))
    if options.command == "cluster" and options.k is None and options.model is None:
        options.usage_error("the following arguments are required: -k, or --start")
    if getattr(options, "distance", False) and options.out is None:
        options.usage_error("--distance adds a column to --out, which is not given")
    return options
