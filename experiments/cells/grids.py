"""Grids of data sets × methods × λ, as the configuration and the command line shape them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Any, TypeVar

from aimk._errors import InputError
from experiments.cells.methods import AXES, Method, Methods
from experiments.data.library import Library

Item = TypeVar("Item")


@dataclass(frozen=True)
class Variant:
    """A method at one point of a grid's axes: one column of a table."""

    method: Method
    runs: int
    lam: float | str | None = None
    threshold: str | None = None
    title: str = field(default="", compare=False)

    @property
    def params(self) -> dict[str, Any]:
        return self.method.params | {axis: getattr(self, axis) for axis in self.method.axes}

    @property
    def key(self) -> tuple[str, str, str]:
        """The algorithm, lambda and threshold columns of scores.csv."""
        return self.method.name, lam_text(self.lam), self.threshold or ""


@dataclass(frozen=True)
class Grid:
    datasets: list[str]
    variants: list[Variant]

    @property
    def methods(self) -> list[Method]:
        return list(dict.fromkeys(variant.method for variant in self.variants))


def lam_text(lam: float | str | None) -> str:
    return f"{lam:g}" if isinstance(lam, float) else lam or ""


def _checked_lam(lam: Any) -> Any:
    if lam == "auto" or lam is None:
        return lam
    if not isinstance(lam, int | float) or not 0 <= lam <= 1:
        raise InputError(f"A λ must be a number in [0, 1] or auto, not {lam!r}.")
    return float(lam)


def _variants(method: Method, spec: Mapping[str, Any]) -> list[Variant]:
    thresholds, lams = (
        _as_list(spec.get(axis, method.params.get(axis))) if axis in method.axes else [None] for axis in AXES
    )
    variants = []
    for threshold, lam in product(thresholds, dict.fromkeys(map(_checked_lam, lams))):
        parts = [method.title, str(threshold).capitalize() * (len(thresholds) > 1)]
        title = " ".join([*filter(None, parts), *([f"λ={lam_text(lam)}"] if lam is not None else [])])
        variants.append(
            Variant(method, spec.get("runs", method.runs) if method.runs > 1 else 1, lam, threshold, title)
        )
    return variants


def _narrow(
    lists: dict[str, list[Item]], only: list[Item] | None, added: list[Item]
) -> dict[str, list[Item]]:
    """Each list keeps those of `only` that it has, and gains those that no list has, and the added ones."""
    if only is not None:
        listed = {item for items in lists.values() for item in items}
        lists = {name: [i for i in only if i in items or i not in listed] for name, items in lists.items()}
    return {name: list(dict.fromkeys(items + added)) for name, items in lists.items()}


def _as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def build_grids(names: Sequence[str], config: Mapping[str, Any], library: Library) -> dict[str, Grid]:
    specs, methods = {name: dict(config["grids"][name]) for name in names}, Methods(config["algorithm"])

    def choose(key: str, resolve: Any, open_specs: dict[str, Any], inline: list[str]) -> dict[str, list[Any]]:
        only = None if config[key] is None else resolve(_as_list(config[key]))
        if only == []:
            raise InputError(f"{key}=[] leaves nothing to run.")
        lists = {name: resolve(_as_list(spec[key])) for name, spec in open_specs.items() if key in spec}
        return _narrow(lists, only, resolve(_as_list(config[f"add_{key}"]) + inline))

    datasets = choose("datasets", library.resolve, specs, [])
    open_specs = {name: spec for name, spec in specs.items() if not spec.get("fixed_algorithms")}
    chosen = choose("algorithms", methods.resolve, open_specs, methods.defined_inline())
    methods.check_changes_were_used()
    grids = {}
    for name, spec in specs.items():
        members = chosen[name] if name in chosen else methods.resolve(spec.get("algorithms", ()))
        if "only_those_of" in spec:
            members = [method for method in members if method in chosen[spec["only_those_of"]]]
        if "sizes" in spec:
            datasets[name] = library.generate(spec["sizes"], config["seed"])
        if config["lambdas"] is not None and len(_as_list(spec.get("lam"))) > 1:
            spec["lam"] = _as_list(config["lambdas"])
        grids[name] = Grid(
            datasets[name], [variant for method in members for variant in _variants(method, spec)]
        )
    return grids
