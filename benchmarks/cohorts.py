"""The cohort smoother against the paper's N² one, and its growth with the particle count."""

import tempfile
from functools import partial
from time import process_time

import numpy as np
from threadpoolctl import threadpool_limits

from baranov.io.readers.cohorts import read_cohorts
from baranov.models.cohorts.numerics.chain import smooth
from baranov.models.cohorts.posterior import posterior
from baranov.models.cohorts.settings import CohortSettings, Method
from baranov.models.cohorts.stage1 import fit_starts
from baranov.models.cohorts.stage2 import Stochastic
from benchmarks.harness import median_seconds, print_table, reference, whole_process
from tests.numerics.smoother_oracle import pairwise_smoother


def main():
    folder = reference() / "cohorts"
    data, settings = read_cohorts(folder), CohortSettings()
    model = Stochastic(data, fit_starts(data, settings)[0], settings)

    def seconds(smoother, method=Method.PARTICLE):
        """CPU time: on a busy machine, wall time favours the shorter job."""
        began = process_time()
        for chain, outcome in model.filtered(method, 1000):
            smoother(chain.steps, outcome.states)
        return process_time() - began

    jobs = {
        "1,000 particles, N² smoother in NumPy": (pairwise_smoother,),
        "1,000 particles": (smooth,),
        "Grid": (smooth, Method.GRID),
    }
    rounds = [[seconds(*job) for job in jobs.values()] for _ in range(5)]
    times = dict(zip(jobs, np.median(rounds, axis=0), strict=True))
    slowest = next(iter(times.values()))
    print_table(
        ["Filter and smoother, 45 cohorts", "CPU seconds", "Times faster"],
        [(name, f"{time:.2f}", f"{slowest / time:.1f}") for name, time in times.items()],
    )

    def growth():
        for count in (1000, 10_000, 100_000):
            job = partial(posterior, model, Method.PARTICLE, count)
            time = median_seconds(job, 3 if count < 100_000 else 1)
            with tempfile.TemporaryDirectory() as out:
                command = ("cohorts", folder, "--particles", count, "--out", f"{out}/result")
                _, memory = whole_process("-m", "baranov", *command)
            yield f"{count:,}", f"{time:.2f}", f"{1e6 * time / count:.0f}", f"{memory:.0f}"

    header = ["Particles", "Seconds, with summaries", "µs per particle", "MB, whole command"]
    print_table(header, growth())


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
