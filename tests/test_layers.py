import re

import pytest

from tests.support import ROOT, finish, start_python


@pytest.mark.parametrize(
    ("package", "above"),
    [
        ("aimk", "baselines|experiments"),
        ("baselines", "experiments"),
        ("experiments/data", r"experiments\.(cells|analysis|output|parts)"),
        ("experiments/cells", r"experiments\.(analysis|output|parts)"),
        ("experiments/analysis", r"experiments\.(output|parts)"),
        ("experiments/output", r"experiments\.parts"),
    ],
)
def test_imports_go_one_way(package, above):
    texts = {path: path.read_text("utf-8") for path in (ROOT / package).rglob("*.py")}
    assert texts
    assert [path for path, text in texts.items() if re.search(rf"(from|import) ({above})\b", text)] == []


def test_the_library_loads_nothing_of_the_harness():
    loaded = finish(start_python("-c", "import sys; from aimk import *; print(*sys.modules)")).split()
    assert "numba" in loaded
    assert not {"hydra", "matplotlib", "kmedoids", "skfuzzy", "quitefastmst", "distributed"} & set(loaded)
