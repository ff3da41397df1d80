"""`executor=inline`: computes cells in the driver's own process, for breakpoints and whole tracebacks."""

import os
import sys
from itertools import chain, groupby
from unittest import mock

from threadpoolctl import threadpool_limits

from experiments.cells.job import Gap, Job, Work
from experiments.cells.sandbox import THREAD_SETTINGS
from experiments.cells.witness import Witness
from experiments.cells.workbench import Workbench


class InlineExecutor:
    def __init__(self) -> None:
        self._witness = Witness()
        self._workbench = Workbench(self._witness, lambda spent: None)
        self._shown: set[tuple[str, str]] = set()

    def _run(self, job: Job, work: Work) -> None:
        for result in self._workbench.run(job):
            if isinstance(result, Gap) and (job.series.code.target, result.kind) not in self._shown:
                self._shown.add((job.series.code.target, result.kind))
                print(result.traceback, file=sys.stderr)
            work.report(job.series, result)

    def execute(self, work: Work) -> None:
        # One thread, as in a worker, so that the results are the same.
        one_thread = dict.fromkeys(THREAD_SETTINGS, "1")
        with mock.patch.dict(os.environ, one_thread), threadpool_limits(1), self._witness.watching():
            for _, group in groupby(chain(*work.batches), lambda job: job.series.code.process_key):
                jobs = list(group)
                with self._witness.serving(jobs[0].series.code):
                    for job in jobs:
                        if work.is_wanted(job.series):
                            self._run(job, work)

    def close(self) -> None:
        """There is nothing to stop."""
