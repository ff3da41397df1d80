"""`uv.lock` installs without a compiler on each system and Python that the README names."""

import re
import tomllib
from itertools import product

import pytest
from packaging import tags
from packaging.markers import Marker
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import parse_wheel_filename

from tests.support import ROOT

LOCK_TEXT = (ROOT / "uv.lock").read_text(encoding="utf-8")
PACKAGES = tomllib.loads(LOCK_TEXT)["package"]
PYTHONS = ["3.11", "3.12", "3.13", "3.14"]


def manylinux(machine):
    """The tags that glibc 2.28 accepts."""
    return [f"manylinux_2_{minor}_{machine}" for minor in range(5, 29)] + [f"manylinux2014_{machine}"]


# `sys_platform`, `platform_machine`, and the platform tags of the wheels that fit.
SYSTEMS = {
    "Linux": ("linux", "x86_64", [*manylinux("x86_64"), "manylinux1_x86_64"]),
    "Linux on ARM": ("linux", "aarch64", manylinux("aarch64")),
    "Apple silicon": ("darwin", "arm64", list(tags.mac_platforms((15, 0), "arm64"))),
    "Intel Mac": ("darwin", "x86_64", list(tags.mac_platforms((15, 0), "x86_64"))),
    "Windows": ("win32", "AMD64", ["win_amd64"]),
}
# Hydra's parser is published as source only, but is pure Python.
NEEDS_NO_COMPILER = {"aimk", "antlr4-python3-runtime"}
NO_WHEEL_EXISTS = {("Intel Mac", "3.14"): {"llvmlite", "numba"}}


def locked_for(system, python):
    """The packages that `uv sync --all-extras` installs there."""
    platform, machine, _ = SYSTEMS[system]
    environment = {
        "sys_platform": platform,
        "platform_machine": machine,
        "os_name": "nt" if platform == "win32" else "posix",
        "python_version": python,
        "python_full_version": f"{python}.0",
        "platform_python_implementation": "CPython",
        "implementation_name": "cpython",
    }
    found, wanted = {}, [{"name": "aimk"}]
    while wanted:
        dependency = wanted.pop()
        name, marker = dependency["name"], dependency.get("marker")
        if name in found or (marker and not Marker(marker).evaluate(environment)):
            continue
        # A dependency names its version only where the lock has several.
        (found[name],) = (
            package
            for package in PACKAGES
            if package["name"] == name and dependency.get("version") in (None, package["version"])
        )
        wanted += found[name].get("dependencies", [])
        for kind in "optional-dependencies", "dev-dependencies":
            for group in found[name].get(kind, {}).values():
                wanted += group
    return found.values()


def wheel_tags(package):
    names = [wheel["url"].rpartition("/")[2] for wheel in package.get("wheels", [])]
    return {tag for name in names for tag in parse_wheel_filename(name)[3]}


@pytest.mark.parametrize(("system", "python"), list(product(SYSTEMS, PYTHONS)))
def test_every_package_has_a_wheel(system, python):
    version, platforms = tuple(map(int, python.split("."))), SYSTEMS[system][2]
    interpreter = f"cp{python.replace('.', '')}"
    fitting = {
        *tags.cpython_tags(version, [interpreter], platforms),
        *tags.compatible_tags(version, interpreter, platforms),
    }
    without = {package["name"] for package in locked_for(system, python) if not wheel_tags(package) & fitting}
    assert without == NEEDS_NO_COMPILER | NO_WHEEL_EXISTS.get((system, python), set())


def test_it_names_only_the_public_index():
    assert set(re.findall(r'"(\w+://[^/"]*)', LOCK_TEXT)) == {
        "https://pypi.org",
        "https://files.pythonhosted.org",
    }


def test_it_was_made_from_todays_dependencies():
    """CI installs it with `--frozen`, which does not check this."""
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["dependencies"]
    (project,) = (package for package in PACKAGES if package["name"] == "aimk")
    locked = [
        each for each in project["metadata"]["requires-dist"] if "extra ==" not in each.get("marker", "")
    ]
    assert {(each["name"], SpecifierSet(each.get("specifier", ""))) for each in locked} == {
        (each.name, each.specifier) for each in map(Requirement, declared)
    }
