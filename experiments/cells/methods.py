"""Methods: the entries in `conf/algorithm/`, and a user's own."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property
from pathlib import Path
from typing import Any

from omegaconf import OmegaConf

from aimk._errors import InputError
from experiments.cells.sources import Sources, sources_of
from experiments.cells.target import import_target, is_clusterer, parameter_names, split_target
from experiments.locations import CONF
from experiments.settings import check_keys, check_positive, is_yaml, names_in, read_yaml, unknown

_FOLDER = CONF / "algorithm"
_RUNS_IF_RANDOM = 10
AXES = ("threshold", "lam")


@dataclass(frozen=True)
class Method:
    """The keys of a method's YAML file, which docs/extending.md explains, and `folder`."""

    name: str
    title: str
    target: str
    runs: int
    params: dict[str, Any] = field(default_factory=dict, hash=False)
    axes: list[str] = field(default_factory=list, hash=False)
    average_over: dict[str, list[Any]] = field(default_factory=dict, hash=False)
    bytes_per_pair: float = 0
    requires: str | None = None
    variant_of: str | None = None
    complexity: str = ""
    note: str = ""
    folder: str | None = None
    """Where a user's module is looked for first. None for our own methods."""

    @property
    def is_own(self) -> bool:
        return self.folder is not None

    @cached_property
    def sources(self) -> Sources:
        return sources_of(split_target(self.target)[0], self.folder)


def _default_runs(name: str, target: str, folder: Path) -> int:
    """Also finds out, before any work, whether the target can be imported."""
    try:
        method = import_target(target, str(folder))
        names = parameter_names(method)
    except Exception as error:
        raise InputError(
            f"Method {name!r}: cannot load {target!r}: {type(error).__name__}: {error}"
        ) from error
    is_random = not is_clusterer(method) or any(name.endswith("random_state") for name in names)
    return _RUNS_IF_RANDOM if is_random else 1


def _checked(name: str, entry: dict[str, Any], folder: Path | None) -> Method:
    where = f"Method {entry.setdefault('name', name)!r}"
    check_keys(entry, [key.name for key in fields(Method) if key.name != "folder"], where)
    if not isinstance(entry.get("target"), str):
        raise InputError(f"{where}: `target` must name a function or a clusterer, as in my_module.my_init.")
    for key, kind in (
        ("params", dict),
        ("average_over", dict),
        ("axes", list),
        ("bytes_per_pair", int | float),
    ):
        if key in entry and not isinstance(entry[key], kind):
            raise InputError(f"{where}: {entry[key]!r} is no valid `{key}`.")
    check_keys(dict.fromkeys(entry.get("axes", ())), AXES, f"{where}, axes")
    if folder is not None:
        entry.setdefault("runs", _default_runs(name, entry["target"], folder))
    check_positive(entry.setdefault("runs", 1), f"{where}: runs", int)
    texts: dict[str, Any] = {"name": str(entry["name"]), "title": str(entry.get("title", entry["name"]))}
    return Method(**entry | texts, folder=None if folder is None else str(folder))


class Methods:
    """Looks methods up, with the command line's `+algorithm.NAME.KEY=VALUE` laid over their files."""

    def __init__(self, changes: Mapping[str, Any]) -> None:
        self._changes, self._ours = changes, names_in(_FOLDER)
        self.known: dict[str, Method] = {}

    def defined_inline(self) -> list[str]:
        return [name for name, entry in self._changes.items() if name not in self._ours and "target" in entry]

    def check_changes_were_used(self) -> None:
        for name in self._changes.keys() - {*self._ours, *self.known}:
            raise unknown("algorithm", name, [*self._ours, *self.known])

    def _locate(self, item: str) -> tuple[str, dict[str, Any], Path | None]:
        if item.lower() in self._ours:
            return item.lower(), read_yaml(_FOLDER / f"{item.lower()}.yaml"), None
        if item in self.defined_inline():
            return item, {}, Path.cwd()
        if is_yaml(item):
            path = Path(item).expanduser().resolve()
            entry = read_yaml(path)
            return str(entry.get("name", path.stem)), entry, path.parent
        if split_target(item)[0]:
            return split_target(item)[1], {"target": item}, Path.cwd()
        raise unknown("algorithm", item, self._ours, "One of your own is module.function, or a YAML file.")

    def resolve(self, items: Iterable[Any]) -> list[Method]:
        methods = []
        for item in items:
            name, entry, folder = self._locate(str(item))
            merged: Any = OmegaConf.to_container(OmegaConf.merge(entry, self._changes.get(name, {})))
            if folder is not None and name in self._ours:
                # Else it would be compared with the printed scores of its namesake.
                name = merged["name"] = f"{name}-own"
            method = _checked(name, merged, folder)
            if self.known.setdefault(method.name, method) != method:
                raise InputError(
                    f"Two methods are named {method.name!r}. Give one a YAML file with a `name`."
                )
            methods.append(self.known[method.name])
        return list(dict.fromkeys(methods))
