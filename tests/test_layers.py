from tests.support import ROOT, finish, start_python


def test_the_library_has_few_loose_modules():
    assert 0 < len(list((ROOT / "aimk").glob("_[a-z]*.py"))) <= 8


def test_the_harness_has_no_init_file():
    """One would hide a user's folder of the same name."""
    assert [path for top in ("baselines", "experiments") for path in (ROOT / top).rglob("__init__.py")] == []


def test_the_library_loads_nothing_of_the_harness():
    loaded = finish(start_python("-c", "import sys; from aimk import *; print(*sys.modules)")).split()
    assert "numba" in loaded
    assert not {"hydra", "matplotlib", "kmedoids", "skfuzzy", "quitefastmst", "distributed"} & set(loaded)
