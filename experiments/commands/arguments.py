"""Mends and checks the command line before Hydra sees it, so that a slip costs a line and not a traceback."""

from contextlib import suppress
from dataclasses import fields

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Quote, QuotedString
from hydra.errors import OverrideParseException

from aimk._errors import InputError
from experiments.config.complaints import unknown
from experiments.config.reading import names_in
from experiments.config.schema import RunConfig
from experiments.locations import CONF

_SETTINGS = [*(field.name for field in fields(RunConfig)), "exp", "hydra"]
# These groups take new keys, so a plus before them should make no difference.
_OPEN_GROUPS = ("algorithm.", "metric.")


def _readable(argument: str) -> str:
    """Quote values that Hydra's grammar refuses, such as file names with accents or parentheses."""
    with suppress(OverrideParseException):
        OverridesParser.create().parse_overrides([argument])
        return argument
    key, _, value = argument.partition("=")
    is_list = value.startswith("[") and value.endswith("]")
    inner = value[1:-1] if is_list else value
    if set(inner) & set("[]{}'\""):
        return argument
    items = [item.strip() for item in inner.split(",")] if is_list else [inner]
    quoted = ",".join(QuotedString(item, Quote.single).with_quotes() for item in items)
    return f"{key}=[{quoted}]" if is_list else f"{key}={quoted}"


def _check_one_experiment(arguments: list[str]) -> None:
    if arguments and arguments[0] in names_in(CONF / "exp"):
        raise InputError(f"Write +exp={arguments[0]}.")
    chosen = [argument for argument in arguments if argument.lstrip("+").startswith("exp=")]
    if len(chosen) > 1 or any("[" in argument for argument in chosen):
        raise InputError("+exp takes one name. For several, write 'parts=[table6,table7]' instead.")


def _check_names(key: str, value: str) -> None:
    if key.split(".")[0].split("/")[0].split("@")[0] not in _SETTINGS:
        raise unknown("setting", key, _SETTINGS)
    if key not in ("exp", "executor") or "(" in value:  # Hydra's functions, such as glob(*), have brackets.
        return
    prefix = "+exp=" if key == "exp" else "executor="
    names = names_in(CONF / key)
    for name in value.split(","):
        if name not in names:
            raise unknown("choice", prefix + name, [prefix + option for option in names])


def _mended(argument: str, checks_names: bool) -> str:
    key, is_setting, value = argument.lstrip("+").partition("=")
    if not is_setting or key.startswith("-"):
        return argument
    if checks_names and not key.startswith("~"):
        _check_names(key, value)
    if key == "exp":
        argument = f"+exp={value}"
    elif key.startswith(_OPEN_GROUPS) or (argument.startswith("+") and key.startswith("grids.")):
        # The schema gives a grid all its keys, so Hydra would refuse to add one with a single plus.
        argument = f"++{key}={value}"
    return _readable(argument)


def normalised(arguments: list[str]) -> list[str]:
    """Accept `exp=` for `+exp=` and `algorithm.` for `+algorithm.`, and check names before Hydra does."""
    _check_one_experiment(arguments)
    # With configs of the user's own, only Hydra knows which names there are.
    has_own_configs = any(
        argument.startswith(("--config-", "-cd", "-cp", "hydra.searchpath")) for argument in arguments
    )
    return [_mended(argument, checks_names=not has_own_configs) for argument in arguments]
