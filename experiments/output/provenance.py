"""What produced a run. It holds no path of the machine, so a report can be passed on."""

import os
import platform
import subprocess
from contextlib import suppress
from importlib import metadata
from pathlib import Path
from typing import Any

from experiments.analysis.study import Study
from experiments.data.catalogue import Entry
from experiments.locations import PACKAGE

FORMAT_VERSION = 1
_PACKAGES = (
    "aimk",
    "numpy",
    "scipy",
    "numba",
    "scikit-learn",
    "scikit-fuzzy",
    "kmedoids",
    "bkmeans",
    "hydra-core",
)
_SETTINGS = ("parts", "seed", "cell_timeout", "memory_limit_gb")


def _commit() -> str:
    def git(*arguments: str) -> str:
        command = ["git", "-C", str(PACKAGE.parent), *arguments]
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()

    if not (PACKAGE.parent / ".git").exists():
        return "none (an installed package)"
    try:
        changed = git("status", "--porcelain", "--", "aimk", "baselines", "experiments", "conf", "datasets")
        return git("rev-parse", "HEAD") + (" with uncommitted changes" if changed else "")
    except (OSError, subprocess.CalledProcessError):
        return "unknown"


def versions(packages: tuple[str, ...] = _PACKAGES) -> dict[str, str]:
    found = {"python": platform.python_version()}
    for package in packages:
        with suppress(metadata.PackageNotFoundError):
            found[package] = metadata.version(package)
    return found


def hardware() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    model = next((line.split(":")[1].strip() for line in lines if "model name" in line), platform.machine())
    return f"{model}, {os.cpu_count()} cores, {platform.system()}"


def provenance(study: Study) -> dict[str, Any]:
    entries, loaded = study.library.entries, study.library.loaded
    methods = {method.name: method for grid in study.grids.values() for method in grid.methods}
    return {
        "format": FORMAT_VERSION,
        "commit": _commit(),
        "machine": hardware(),
        "versions": versions(),
        "config": {key: study.config[key] for key in _SETTINGS}
        | {"executor": study.config["executor"]["name"]},
        "grids": {
            name: {
                "datasets": grid.datasets,
                "runs": {variant.title: variant.runs for variant in grid.variants},
            }
            for name, grid in study.grids.items()
        },
        "methods": {
            name: {"target": m.target, "params": m.params | m.average_over, "code": m.sources.digest[:16]}
            for name, m in methods.items()
        },
        "data": {name: dataset.digest for name, dataset in loaded.items()},
        "credits": sorted(
            {e.credit for name, e in entries.items() if isinstance(e, Entry) and name in loaded}
        ),
    }
