"""`python -m experiments.run +exp=NAME`: wires fetching, cells, parts and output together."""

import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import hydra
from hydra.core.hydra_config import HydraConfig
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf

from aimk._errors import InputError
from aimk._progress import showing_progress, stage
from experiments.analysis.study import Study
from experiments.arguments import check_config, normalised
from experiments.cells.grids import Grid, build_grids
from experiments.cells.runner import run_cells
from experiments.data.fetcher import Fetcher
from experiments.data.library import Library
from experiments.locations import CONF
from experiments.output.files import write_run
from experiments.output.terminal import show_findings, show_table
from experiments.parts import PARTS, overview

_FAILED, _BAD_INPUT, _INTERRUPTED = 1, 2, 130
_MOST_PARTS_SHOWN_IN_FULL = 4


def _tell(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def _plan(parts: list[str], config: Mapping[str, Any], library: Library) -> tuple[list[str], dict[str, Grid]]:
    """The parts and their grids. A user's method in Tables 6 to 8 brings the significance tests along."""
    grids = build_grids(list(dict.fromkeys(g for part in parts for g in PARTS[part].grids)), config, library)
    if "comparison" in grids and "fair" not in parts and any(m.is_own for m in grids["comparison"].methods):
        return _plan([*parts, "fair"], config, library)
    return parts, grids


def _study(config: Mapping[str, Any], library: Library, grids: dict[str, Grid]) -> Study:
    with showing_progress(True):
        with stage("Data", None):
            library.load(
                [name for grid in grids.values() for name in grid.datasets], Fetcher(config["sources"]), _tell
            )
        if library.missing and config["require_all"]:
            raise InputError(library.missing_message())
        return Study(config, library, grids, run_cells(grids.values(), library, config, _tell))


def run(config: Mapping[str, Any], folder: Path) -> int:
    """Returns the exit status."""
    check_config(config)
    folder.mkdir(parents=True, exist_ok=True)
    library = Library(config["sets"])
    parts, grids = _plan(config["parts"], config, library)
    study = _study(config, library, grids)
    sections = [PARTS[part].builder()(study) for part in parts]
    summary = overview.build(study, sections)
    write_run(study, summary, sections, folder)
    asked = sections[: len(config["parts"])]
    for section in asked if len(asked) <= _MOST_PARTS_SHOWN_IN_FULL else [summary]:
        for table in section.tables:
            show_table(table)
    show_findings([finding for section in (summary, *sections) for finding in section.findings])
    if study.library.missing:
        print(f"\n{study.library.missing_message()}")
    print(f"\nWrote {folder / 'report.html'}, with the tables beside it.")
    for line in study.failures():
        _tell(f"error: {line}")
    return _FAILED if study.failures() else 0


def main() -> int:
    statuses = [0]

    @hydra.main(config_path=str(CONF), config_name="config", version_base="1.3")
    def job(config: DictConfig) -> None:
        context = HydraConfig.get()
        folder = Path(
            context.runtime.output_dir if context.mode == RunMode.MULTIRUN else str(config.output_dir)
        )
        settings: Any = OmegaConf.to_container(config, resolve=True)
        try:
            statuses.append(run(settings, folder.expanduser()))
        except (InputError, OSError) as error:
            _tell(f"error: {error}")
            statuses.append(_BAD_INPUT)

    try:
        sys.argv[1:] = normalised(sys.argv[1:])
        job()
    except InputError as error:
        _tell(f"error: {error}")
        return _BAD_INPUT
    except KeyboardInterrupt:
        _tell("Interrupted. Finished cells are kept; the same command goes on from here.")
        return _INTERRUPTED
    return max(statuses)


if __name__ == "__main__":
    sys.exit(main())
