"""`python -m experiments.fetch`: get and verify the data ahead of time, and optionally write a mirror."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from aimk._errors import InputError
from experiments.data.catalogue import Entry
from experiments.data.download import UnavailableError
from experiments.data.fetcher import Fetcher, copy_file
from experiments.data.library import Library
from experiments.locations import CATALOGUE, CONF
from experiments.settings import names_in, read_yaml, unknown


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m experiments.fetch", description=main.__doc__)
    add = parser.add_argument
    add("names", nargs="*", metavar="NAME", help="data sets, or normal, large, franti, birch (default: all)")
    add("--mirror", type=Path, metavar="DIR", help="also copy the files into DIR, for AIMK_DATA_MIRROR")
    add("--source", action="append", default=[], metavar="KEY=URL", help="replace an upstream address")
    return parser


def _fetch(entry: Entry, fetcher: Fetcher, mirror: Path | None) -> str:
    if entry.builtin:
        fetcher.load(entry)
        return "needs no download"
    fetcher.fetch(entry)
    if mirror:
        for file in entry.files:
            copy_file(fetcher.downloads / file["path"], mirror / file["path"])
    return "verified" if entry.sha256 else "verified by shape"


def _fetch_all(options: argparse.Namespace) -> int:
    config = read_yaml(CONF / "config.yaml")
    for key, _, url in (source.partition("=") for source in options.source):
        if key not in config["sources"]:
            raise unknown("source", key, config["sources"])
        config["sources"][key] = url
    library, fetcher, n_missing = Library(config["sets"]), Fetcher(config["sources"]), 0
    names = library.resolve(options.names or names_in(CATALOGUE))
    for name in names:
        if not isinstance(entry := library.entries[name], Entry):
            raise unknown("data set", name, names_in(CATALOGUE))
        try:
            status = _fetch(entry, fetcher, options.mirror)
        except UnavailableError as error:
            status, n_missing = f"MISSING ({error})", n_missing + 1
        print(f"{name:16} {status}", flush=True)
    print(f"{len(names) - n_missing} of {len(names)} data sets are ready.")
    return int(n_missing > 0)


def main(arguments: Sequence[str] | None = None) -> int:
    """Fetch and verify data sets. The exit status is 1 if any is missing."""
    try:
        return _fetch_all(_parser().parse_args(arguments))
    except (InputError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    sys.exit(main())
