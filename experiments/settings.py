"""Reads YAML entries, and says in a line what is wrong with a name or a key."""

import difflib
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

import yaml
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from aimk._errors import InputError
from aimk._files import decode, read_bytes


def unknown(kind: str, name: str, known: Collection[str], other_forms: str = "") -> InputError:
    close = difflib.get_close_matches(name.lower(), known, n=1)
    advice = f"Did you mean {close[0]}?" if close else f"Choose from: {', '.join(sorted(known))}."
    return InputError(f"There is no {kind} {name!r}. {advice} {other_forms}".strip())


def check_keys(entry: Mapping[str, Any], allowed: Collection[str], where: str) -> None:
    for key in entry:
        if key not in allowed:
            raise InputError(f"{where}: {unknown('key', str(key), allowed)}")


def check_positive(value: Any, name: str, kind: Any = int | float) -> None:
    if isinstance(value, bool) or not isinstance(value, kind) or value <= 0:
        raise InputError(
            f"{name} must be a positive {'integer' if kind is int else 'number'}, not {value!r}."
        )


def is_yaml(entry: str) -> bool:
    return entry.lower().endswith((".yaml", ".yml"))


def names_in(folder: Path) -> list[str]:
    return sorted(path.stem for path in folder.glob("*.yaml"))


def read_yaml(path: Path) -> dict[str, Any]:
    try:
        # OmegaConf's reading, so that 1e-4 is a number here as it is on the command line.
        entry = OmegaConf.to_container(OmegaConf.create(decode(read_bytes(path))[0]))
    except (InputError, yaml.YAMLError, OmegaConfBaseException, AssertionError) as error:
        raise InputError(f"{path}: {' '.join(str(error).split())}") from error
    if not isinstance(entry, dict):
        raise InputError(f"{path}: expected lines of the form `key: value`.")
    return {str(key): value for key, value in entry.items()}
