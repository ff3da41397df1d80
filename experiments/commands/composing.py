"""Has Hydra compose the structured config, and turns its errors into a line that says what to type."""

import argparse
import os
import re
import sys
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Any
from unittest import mock

import hydra
import yaml
from hydra.core.config_store import ConfigStore
from hydra.core.hydra_config import HydraConfig
from hydra.errors import HydraException
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import InterpolationResolutionError, OmegaConfBaseException

from aimk._errors import InputError
from experiments.commands.arguments import normalised
from experiments.config.complaints import complaint_about
from experiments.config.schema import RunConfig
from experiments.locations import CONF

_NEEDS_PACKAGE_LINE = "The experiment's file needs `# @package _global_` as its first line."

ConfigStore.instance().store(name="run_schema", node=RunConfig)


def _checked(config: DictConfig) -> RunConfig:
    """A `+key=value` gets past Hydra's check, and a user's own primary config may not name the schema."""
    if "exp" in config:
        raise InputError(_NEEDS_PACKAGE_LINE)
    checked: Any = OmegaConf.to_object(OmegaConf.merge(RunConfig, OmegaConf.to_container(config)))
    return checked


def _explained(error: Exception, arguments: list[str]) -> InputError:
    cause: Any = error
    while cause is not None and not isinstance(cause, OmegaConfBaseException):
        cause = cause.__cause__ or cause.__context__
    key, value = getattr(cause, "full_key", None), getattr(cause, "value", None)
    if override := re.search(r"(?:merging override |Could not override ')\+*([^='\s]+)", str(error)):
        key = override[1]
        typed = [argument.partition("=") for argument in arguments]
        value = next((text for name, _, text in typed if name.lstrip("+") == key), value)
    if key == "exp":
        return InputError(_NEEDS_PACKAGE_LINE)
    if key and not isinstance(cause, InterpolationResolutionError):
        return complaint_about(RunConfig, key, value)
    first_paragraph = str(error).split("\n\n")[0]
    return InputError(" ".join(first_paragraph.split()))


def for_each_job(arguments: list[str], job: Callable[[RunConfig, Path], None]) -> None:
    """Call `job` with the config and the output folder: once, or for each job of a --multirun."""
    is_composing = True

    @hydra.main(config_path=str(CONF), config_name="config", version_base="1.3")
    def hydra_job(composed: DictConfig) -> None:
        nonlocal is_composing
        config, context = _checked(composed), HydraConfig.get()
        folder = context.runtime.output_dir if context.mode == RunMode.MULTIRUN else config.output_dir
        is_composing = False
        job(config, Path(folder).expanduser())
        is_composing = True

    with ExitStack() as stack:
        stack.enter_context(mock.patch.object(sys, "argv", [sys.argv[0], *normalised(arguments)]))
        # With this, Hydra raises its errors and does not print them.
        stack.enter_context(mock.patch.dict(os.environ, HYDRA_FULL_ERROR="1"))
        # From Python 3.14 on, argparse checks each help text at once, and one of Hydra's is no string.
        stack.enter_context(mock.patch.object(argparse.ArgumentParser, "_check_help", create=True))
        try:
            hydra_job()
        except (HydraException, OmegaConfBaseException, yaml.YAMLError) as error:
            if not is_composing:
                raise
            raise _explained(error, arguments) from error
