import numpy as np
import pytest
from scipy import sparse

from tests.support import finish


def test_the_benchmark_writes_its_tables_and_plot(project):
    pytest.importorskip("quitefastmst", reason="needs the benchmark extra")
    options = "--rows 2000 --seeding wine zoo --kmeans normal-3d --no-startup --output-dir out"
    options += " --workloads pixels embeddings text skewed --text counts.npz --seeds 2 --many-clusters"
    counts = sparse.random(500, 2000, density=0.01, format="csr", random_state=np.random.default_rng(0))
    sparse.save_npz(project.folder / "counts.npz", counts)
    assert "Left out zoo" in finish(project.python("-m", "experiments.benchmark", *options.split()))
    assert project.table("seeding")["Wine"]["Shape"] == "178 × 13"
    row = project.table("kmeans")["normal-3d"]
    assert abs(int(row["Rounds"]) - int(row["Its rounds"])) <= 1  # Else the two did unlike work.
    workloads = project.table("workloads")
    assert list(workloads) == ["pixels", "text", "Geometric mean"]
    assert list(project.table("workloads_held_out")) == ["skewed", "Geometric mean"]
    assert 0.5 < float(workloads["pixels"]["SSE"]) < 1 < float(workloads["pixels"]["faiss: SSE"])
    assert (project.folder / "out" / "workloads.png").exists()
    warm = project.table("warm_start")["skewed"]
    assert (warm["Labels that differ"], warm["Iterations"]) == ("0", warm["Its iterations"])
    assert "lattice-2d" in project.table("growth")
    assert (project.folder / "out" / "growth.png").exists()
