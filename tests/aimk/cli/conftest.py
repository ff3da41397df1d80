from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest

from aimk._cli.main import main


class Printed(NamedTuple):
    out: str
    err: str


@pytest.fixture
def aimk(tmp_path, monkeypatch, capsys):
    """Runs the command in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(arguments, status=0):
        assert main(arguments.split()) == status, capsys.readouterr().err
        return Printed(*capsys.readouterr())

    return run


@pytest.fixture
def customers(aimk):
    """Three groups of forty, which are also in `customers.csv`."""
    generator, group = np.random.RandomState(0), np.arange(120) % 3
    frame = pd.DataFrame(
        {
            "name": [f"customer {number}" for number in range(120)],
            "age": generator.normal(np.array([25, 45, 65])[group], 2).round(1),
            "income": generator.normal(np.array([30e3, 90e3, 32e3])[group], 3e3).round(2),
            "plan": np.array(["free", "pro", "free"])[group],
        }
    )
    frame.to_csv("customers.csv", index=False)
    return frame
