"""Checks the command line and the settings, so that a slip costs a line and not a traceback."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Quote, QuotedString
from hydra.errors import OverrideParseException

from aimk._errors import InputError
from experiments.locations import CONF
from experiments.parts import PARTS
from experiments.settings import check_keys, check_positive, names_in, read_yaml, unknown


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


def normalised(arguments: list[str]) -> list[str]:
    """Accept `exp=` for `+exp=` and `algorithm.` for `+algorithm.`, and check names before Hydra does."""
    known = [*read_yaml(CONF / "config.yaml"), "exp", "executor"]
    own_configs = any(argument.startswith(("--config-", "-cd", "-cp")) for argument in arguments)
    _check_one_experiment(arguments)
    result = []
    for argument in arguments:
        key, is_setting, value = argument.lstrip("+").partition("=")
        if is_setting and key[:1] not in ("-", "~") and not own_configs:
            if key.split(".")[0].split("/")[0] not in known:
                raise unknown("setting", key, known)
            for name in value.split(",") if key in ("exp", "executor") and "(" not in value else ():
                if name not in (names := names_in(CONF / key)):
                    prefix = f"{'+' * (key == 'exp')}{key}="
                    raise unknown("choice", prefix + name, [prefix + option for option in names])
        if is_setting and key == "exp":
            argument = f"+exp={value}"
        elif is_setting and key.startswith("algorithm."):
            argument = f"++{key}={value}"
        result.append(_readable(argument) if is_setting and not key.startswith("-") else argument)
    return result


def check_config(config: Mapping[str, Any]) -> None:
    if not config["parts"] or not isinstance(config["parts"], list):
        raise InputError(
            f"Say what to run, as in +exp=table6. The choices: {', '.join(names_in(CONF / 'exp'))}."
        )
    check_keys(dict.fromkeys(config["parts"]), PARTS, "parts")
    check_positive(config["memory_limit_gb"], "memory_limit_gb")
    if config["cell_timeout"] is not None:
        check_positive(config["cell_timeout"], "cell_timeout")
    if config["executor"]["workers"] is not None:
        check_positive(config["executor"]["workers"], "executor.workers", int)
    if not isinstance(config["seed"], int) or not 0 <= config["seed"] < 2**31:
        raise InputError(f"seed must be an integer from 0 to {2**31 - 1}, not {config['seed']!r}.")
    if not isinstance(config["require_all"], bool):
        raise InputError(f"require_all must be true or false, not {config['require_all']!r}.")
    for name, changes in config["algorithm"].items():
        if not isinstance(changes, dict):
            raise InputError(
                f"Write +algorithm.{name}.KEY=VALUE, as in +algorithm.{name}.target=my_module.my_init."
            )
