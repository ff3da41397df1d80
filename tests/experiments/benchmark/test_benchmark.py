import pytest

from tests.support import finish


def test_the_benchmark_writes_its_tables_and_plot(project):
    pytest.importorskip("quitefastmst", reason="needs the benchmark extra")
    options = "--rows 2000 --seeding wine zoo --kmeans normal-3d --no-startup --output-dir out"
    assert "Left out zoo" in finish(project.python("-m", "experiments.benchmark", *options.split()))
    assert project.table("seeding")["Wine"]["Shape"] == "178 × 13"
    row = project.table("kmeans")["normal-3d"]
    assert abs(int(row["Rounds"]) - int(row["Its rounds"])) <= 1  # Else the two did unlike work.
    assert "lattice-2d" in project.table("growth")
    assert (project.folder / "out" / "growth.png").exists()
