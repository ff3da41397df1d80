"""Parses the command line, and turns errors into one-line messages."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from aimk._cli.harness import HARNESS_COMMANDS, run_harness
from aimk._cli.streams import tolerate_any_encoding


def _lam(text: str) -> float | str:
    return text if text == "auto" else float(text)


def _sample_size(text: str) -> int | str | None:
    if text == "all":
        return None
    return text if text in ("auto", "sqrt") else int(text)


_lam.__name__, _sample_size.__name__ = "lambda", "sample size"  # argparse shows these in its errors.


def _add_reading_options(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("reading (a COLUMN is a name, or a number from 1)").add_argument
    add("--label", metavar="COLUMN", help="true classes: left out of the features, and scored against")
    add("--ignore", metavar="COLUMN", action="append", default=[], help="leave a column out; repeatable")
    add("--keep", metavar="COLUMN", action="append", default=[], help="use a column that looks like an id")
    add("--missing", choices=["error", "drop", "mean"], default="error", help="rows with empty cells")
    add("--header", action=argparse.BooleanOptionalAction, help="whether the table has one (default: detect)")
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark, . or , (default: detect)")
    add("--sheet", metavar="NAME", help="the sheet of a workbook (default: the longest table)")
    add("--encoding", metavar="NAME", help="the encoding of a text file (default: detect)")


def _parser() -> argparse.ArgumentParser:
    from importlib.metadata import version

    parser = argparse.ArgumentParser(
        prog="aimk", description="K-means that gives the same result every time."
    )
    parser.add_argument("--version", action="version", version=f"aimk {version('aimk')}")
    commands = parser.add_subparsers(dest="command", required=True)
    command = commands.add_parser(
        "cluster", help="cluster the rows of a file", description="Cluster the rows of a file."
    )
    add = command.add_argument
    add(
        "file", type=Path, metavar="FILE", help="CSV, TSV, xlsx, npy or LIBSVM; plain, gzip, bzip2, xz or zip"
    )
    add("-k", type=int, required=True, help="the number of clusters")
    add("--out", type=Path, metavar="FILE", help="write the rows with a `cluster` column (.csv, .tsv, .xlsx)")
    add("--plot", type=Path, metavar="FILE", nargs="?", const=Path("clusters.png"), help=".png, .pdf or .svg")
    add("--scale", action="store_true", help="give every feature zero mean and unit variance")
    add("--lam", type=_lam, default="auto", help="weight of distance against density, 0 to 1 (default: auto)")
    add("--no-refine", dest="refine", action="store_false", help="stop after the paper's k-means")
    add("--sample-size", type=_sample_size, default="auto", metavar="N", help="a number, auto, sqrt or all")
    _add_reading_options(command)
    for name, purpose in HARNESS_COMMANDS.items():  # Listed for the help. They parse their own arguments.
        commands.add_parser(name, help=purpose)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = sys.argv[1:] if arguments is None else arguments
    if arguments and arguments[0] in HARNESS_COMMANDS:
        return run_harness(arguments[0], arguments[1:])
    tolerate_any_encoding()
    options = _parser().parse_args(arguments)
    try:
        from aimk._cli.cluster import cluster

        cluster(options)
    except (ValueError, OSError) as error:
        print(f"aimk: error: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("aimk: interrupted", file=sys.stderr)
        return 130
    return 0
