"""Finds the code behind a method by following its imports, without running them."""

import ast
import hashlib
import importlib.metadata
import importlib.util
import sys
from collections.abc import Iterator
from functools import cache
from importlib.machinery import PathFinder
from pathlib import Path
from typing import NamedTuple

OUR_PACKAGES = ("aimk", "baselines", "experiments")
_INSTALL_FOLDERS = {"site-packages", "dist-packages"}


class Sources(NamedTuple):
    digest: str
    """Changes with our code, the user's code, and the version of any library that either imports."""
    user_files: dict[str, bytes]
    """The user's modules by their path below the import root."""


def _file_of(module: str, folder: str | None) -> Path | None:
    top, *rest = module.split(".")
    try:
        spec = (folder and PathFinder.find_spec(top, [folder])) or importlib.util.find_spec(top)
    except ValueError:
        return None
    if spec is None:
        return None
    if not rest:
        return Path(spec.origin) if spec.has_location and spec.origin else None
    stems = [Path(root, *rest) for root in spec.submodule_search_locations or ()]
    options = (path for stem in stems for path in (stem / "__init__.py", stem.with_suffix(".py")))
    return next(filter(Path.is_file, options), None)


def _with_parents(module: str) -> Iterator[str]:
    parts = module.split(".")
    return (".".join(parts[:length]) for length in range(1, len(parts) + 1))


@cache
def _imports(module: str, is_package: bool, code: bytes) -> list[str]:
    package = module if is_package else module.rpartition(".")[0]
    names = []
    for node in ast.walk(ast.parse(code)):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and (package or not node.level):
            base = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            names += [f"{base}.{alias.name}" for alias in node.names]
    return [parent for name in names for parent in _with_parents(name)]


_distributions = cache(importlib.metadata.packages_distributions)


@cache
def _versions(package: str) -> str:
    return ",".join(sorted({importlib.metadata.version(name) for name in _distributions().get(package, ())}))


def sources_of(module: str, folder: str | None = None) -> Sources:
    """`folder` is searched first. In an installed library, only the named module itself is read."""
    # Whatever a method returns may go through our k-means, in the way that `target` arranges.
    pending, seen = [*_with_parents(module), "aimk._kmeans"], set()
    marks = {"target": hashlib.sha256(Path(__file__).with_name("target.py").read_bytes()).hexdigest()}
    user_files = {}
    while pending:
        name = pending.pop()
        top = name.partition(".")[0]
        if name in seen or top in sys.stdlib_module_names or (path := _file_of(name, folder)) is None:
            continue
        seen.add(name)
        is_library = top not in OUR_PACKAGES and bool(_INSTALL_FOLDERS & set(path.parts))
        if is_library and name != module:
            marks[f"{top} version"] = _versions(top)
            continue
        code, is_package = path.read_bytes(), path.stem == "__init__"
        marks[name] = hashlib.sha256(code).hexdigest()
        if top not in OUR_PACKAGES and not is_library:
            user_files["/".join(path.parts[-name.count(".") - 1 - is_package :])] = code
        if path.suffix == ".py":
            pending += _imports(name, is_package, code)
    return Sources(hashlib.sha256(repr(sorted(marks.items())).encode()).hexdigest(), user_files)


def our_code_digest() -> str:
    """Of the library and the baselines, to tell whether two machines run the same code."""
    root = Path(__file__).parents[2]
    files = sorted(path for package in OUR_PACKAGES[:2] for path in (root / package).rglob("*.py"))
    return hashlib.sha256("".join(path.read_text("utf-8") for path in files).encode()).hexdigest()
