"""The optimiser's state, and the rounds by which it descends.

A round has three steps, which dense and sparse points each do in their own way:

1. List the *doubtful* points: those whose cluster or rival has moved by more than their slack.
2. *Scan* them, on all threads, for their cheapest other cluster.
3. Move, one by one, those for which exact distances confirm a gain. This is Hartigan's rule, which counts the
   shift of both means, and so goes on where Lloyd's k-means stops.

So after a local change only the points near it are looked at. A slack is an estimate and no proof, and a
descent that matters ends with a scan of all points.
"""

import math
from typing import Any, NamedTuple, Self

import numpy as np

from aimk._kernels import inlined
from aimk._types import Floats, Ints, Singles

# The shift of a cluster whose members were changed from outside. The next descent works it out anew.
EDITED = np.inf
# A move must gain more than rounding can, or a point could go back and forth for ever.
WORTHWHILE = 1 - 1e-9
# A descent gives up when this many rounds like its last one would not reach the SSE that it has to beat.
_ROUNDS_OF_HOPE = 10
# A move leaves rounding errors of about 1e-16 of its cluster's SSE. Once a far outlier has left a cluster,
# they can outweigh all that remains. So a cluster is stale if its SSE was so many times today's total.
_STALE_RATIO = 1e6
# The work of testing one point's slack. `budget.py` explains the unit.
_SLACK_TEST_WORK = 2


class Partition(NamedTuple):
    """The first three arrays have one value for each point, and the others one for each cluster."""

    labels: Ints
    rivals: Ints
    """The cheapest other cluster, when the point was last scanned."""
    slack: Singles
    """How much nearer the rival must come to be worth a move. It is negative for a doubtful point."""
    centers: Floats
    """Of shape (k, d). Sparse points keep none here, so d is 0."""
    totals: Floats
    counts: Ints
    sses: Floats
    peaks: Floats
    """The largest SSE of each cluster since it was last worked out."""
    shifts: Floats
    """How far each centre has moved since the slacks were last lowered."""

    @classmethod
    def of(cls, labels: Ints, n_clusters: int, n_features: int) -> Self:
        labels = labels.astype(np.int32, copy=False)
        return cls(
            labels,
            labels.copy(),
            np.zeros(len(labels), np.float32),
            np.zeros((n_clusters, n_features)),
            np.zeros(n_clusters),
            np.zeros(n_clusters, np.int64),
            np.zeros(n_clusters),
            np.zeros(n_clusters),
            np.full(n_clusters, EDITED),
        )

    @property
    def n_clusters(self) -> int:
        return len(self.totals)

    @property
    def sse(self) -> float:
        return math.fsum(self.sses.tolist())

    def with_clusters(self, clusters: Ints) -> "Partition":
        """It has copies of these clusters, and shares the arrays of the points with this one."""
        of_clusters: tuple[Any, ...] = (
            self.centers, self.totals, self.counts, self.sses, self.peaks, self.shifts,
        )  # fmt: skip
        return Partition(
            self.labels, self.rivals, self.slack, *(values.take(clusters, axis=0) for values in of_clusters)
        )


# The settings and the progress of one descent, which goes back and forth between Python and a kernel.
COURSE = np.dtype(
    [
        ("tolerance", float),  # A round that gains less than this share of the SSE is the last.
        ("sse_to_beat", float),
        ("work_limit", float),
        ("is_thorough", bool),  # Whether it must end with a scan of all points.
        ("scan_work", float),  # Of one point.
        ("work", float),
        ("rounds", np.int64),
        ("n_queued", np.int64),
        ("is_stale", bool),  # Whether it ended early, for some clusters to be worked out anew.
    ],
    align=True,
)


@inlined
def _mark_stale_clusters(partition: Partition, sse: float) -> bool:
    """Mark them as edited, and return whether there were any."""
    found = False
    for cluster in range(len(partition.peaks)):
        if partition.peaks[cluster] > _STALE_RATIO * sse:
            partition.shifts[cluster] = EDITED
            found = True
    return found


@inlined
def queue_doubtful(partition: Partition, queue: Ints, course: Any, gain: float) -> int:
    """Begin the next round, after one that lowered the SSE by `gain`. Returns 0 if the descent is over."""
    labels, rivals, slack, shifts = partition.labels, partition.rivals, partition.slack, partition.shifts
    sse = 0.0
    for cluster in range(len(shifts)):
        own = partition.sses[cluster]
        sse += own
        if shifts[cluster] == EDITED or own > partition.peaks[cluster]:
            partition.peaks[cluster] = own
    if course.rounds and _mark_stale_clusters(partition, sse):
        course.is_stale = True
        return 0
    if course.work >= course.work_limit:
        return 0
    takes_all = False
    if course.rounds:
        if sse - _ROUNDS_OF_HOPE * gain > course.sse_to_beat:
            return 0
        if gain <= course.tolerance * sse:
            if course.n_queued == len(labels) or not course.is_thorough:
                return 0
            takes_all = True
    count = 0
    for point in range(len(labels)):
        left = slack[point] - np.float32(shifts[labels[point]] + shifts[rivals[point]])
        slack[point] = left
        queue[count] = point  # Written for every point, so that the test below compiles without a jump.
        count += 1 if takes_all or left < 0 else 0
    for cluster in range(len(shifts)):
        shifts[cluster] = 0.0
    if count == 0 and course.is_thorough:
        for point in range(len(labels)):
            queue[point] = point
        count = len(labels)
    if course.work + count * course.scan_work > course.work_limit:
        return 0
    course.rounds += 1
    course.n_queued = count
    course.work += count * course.scan_work + len(labels) * _SLACK_TEST_WORK
    return count


@inlined
def may_leave(partition: Partition, cluster: int, weight: float) -> bool:
    """A cluster keeps its last point, and one that holds so much of its weight that the rest is rounding."""
    return partition.counts[cluster] > 1 and weight < partition.totals[cluster] * WORTHWHILE


@inlined
def move_if_cheaper(partition: Partition, point: int, weight: float, to_own: float, to_rival: float) -> float:
    """Hartigan's rule, given the point's squared distances. Returns the gain, or 0 if the point stays.

    The caller moves the two centres.
    """
    old, new, totals = partition.labels[point], partition.rivals[point], partition.totals
    saved = weight * to_own * (totals[old] / (totals[old] - weight))
    added = weight * to_rival * (totals[new] / (totals[new] + weight))
    if not added < saved * WORTHWHILE:
        return 0.0
    partition.labels[point], partition.rivals[point] = new, old
    totals[old] -= weight
    totals[new] += weight
    partition.counts[old] -= 1
    partition.counts[new] += 1
    partition.sses[old] -= saved
    partition.sses[new] += added
    return saved - added
