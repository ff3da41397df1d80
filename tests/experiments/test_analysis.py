import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from experiments.analysis import significance
from experiments.analysis.printed import printed_ranks, printed_scores
from experiments.analysis.ranks import mean_ranks
from experiments.analysis.study import Score, centroid_index
from experiments.analysis.verdicts import verdict_on
from experiments.cells.cell import Gap
from experiments.parts.complexity import exponent


@pytest.mark.parametrize("table", [6, 7, 8])
def test_the_rank_rule_gives_the_printed_ranks_from_the_printed_scores(table):
    rows = {}
    for (number, dataset, method, lam, *_), value in printed_scores().items():
        if number == str(table):
            rows.setdefault(dataset, {})[method, lam] = value
    columns = list(rows["wine"])
    scores = np.array([[row[column] for column in columns] for row in rows.values()])
    ranks = mean_ranks(scores, [method for method, _ in columns])
    assert len(ranks) == 11
    assert ranks == pytest.approx(printed_ranks(table), abs=0.00051)


@pytest.mark.parametrize(
    ("ours", "verdict"),
    [
        (Score(0.50004, 0, 1), "exact"),
        (Score(0.50006, 0, 1), "differs"),
        # Three standard errors are 3 × 0.1 × √(1/40 + 1/10) = 0.1061.
        (Score(0.606, 0.1, 40), "within-noise"),
        (Score(0.607, 0.1, 40), "differs"),
        (Gap("failed", ""), "missing"),
    ],
)
def test_verdicts(ours, verdict):
    assert verdict_on(ours, 0.5, paper_runs=10) == verdict


@pytest.mark.parametrize("seed", range(6))
def test_wilcoxon_against_scipy(seed):
    random = np.random.RandomState(seed)
    untied = (random.permutation(16) + 1) * random.choice([-1, 1, 1], 16) / 100
    tied = random.randint(-2, 4, 9) / 4
    for differences, method in [(untied, "exact"), (tied, stats.PermutationMethod())]:
        expected = stats.wilcoxon(differences, method=method).pvalue
        assert significance.wilcoxon(differences, 0 * differences) == pytest.approx(expected)


def test_holm_by_hand():
    assert_allclose(significance.holm(np.array([0.04, 0.01, 0.03, 0.6])), [0.09, 0.04, 0.09, 0.6])


def test_friedman_by_hand():
    # Four sets that agree on the order of three methods give χ² = 8, with two degrees of freedom.
    assert significance.friedman(np.tile([0.1, 0.2, 0.3], (4, 1))) == pytest.approx(np.exp(-4))
    assert significance.friedman(np.ones((4, 3))) is None


def test_bars_join_methods_that_do_not_differ():
    places = np.arange(4)
    assert significance.cliques(np.where(abs(places - places[:, None]) > 2, 0.01, 1)) == [(0, 2), (1, 3)]


def test_centroid_index_by_hand():
    truth = np.array([[0], [10], [20]])
    assert centroid_index(truth + 1, truth) == 0
    assert centroid_index(np.array([[-1], [1], [14]]), truth) == 1


def test_the_exponent_of_a_square_law():
    assert exponent({10: 3.0, 20: 12.0, 80: 192.0}) == pytest.approx(2)
