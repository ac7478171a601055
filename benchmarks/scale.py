"""SAM's time and memory at ten times the years, the fleets and the ages, on simulated stocks."""

import json
import sys
import tempfile
from pathlib import Path

import numpy as np

import baranov
from baranov import AgeTable, Fleet, FleetKind, Stock
from benchmarks.harness import print_table, whole_process

SIZES = ((40, 3, 9), (400, 3, 9), (40, 30, 9), (40, 3, 90))
"""Years, fleets and ages."""


def stock_of(years: int, fleets: int, ages: int) -> Stock:
    """One fishery and surveys of every age. Rates fall as the life span grows."""
    random, span, classes = np.random.default_rng(1), range(2025 - years, 2025), range(1, ages + 1)
    life, m = np.arange(1, ages + 1) / ages, 1.8 / ages
    walk = np.zeros((years, ages + 2))
    for year in range(1, years):
        walk[year] = 0.9 * walk[year - 1] + random.standard_normal(ages + 2)
    f = 3 / ages * np.minimum(1, 2 * life) * np.exp(0.1 * walk[:, :1] + 0.05 * walk[:, 2:])
    z, numbers = f + m, np.zeros((years, ages))
    numbers[0] = 1e5 * np.exp(z[0] - z[0].cumsum())
    numbers[:, 0] = 1e5 * np.exp(0.3 * walk[:, 1])
    for year in range(1, years):
        alive = numbers[year - 1] * np.exp(-z[year - 1])
        numbers[year, 1:] = alive[:-1] + (life[1:] == 1) * alive[-1]
        numbers[year, 1:] *= random.lognormal(0, 0.1, ages - 1)

    def seen(truth: np.ndarray, sd: float) -> AgeTable:
        return AgeTable(span[0], 1, truth * random.lognormal(0, sd, truth.shape))

    weight = AgeTable.full(span, classes, 10 * (1 - np.exp(-3 * life)) ** 3)
    catch = seen(numbers * f / z * -np.expm1(-z), 0.15)
    surveys = [
        Fleet(f"Survey {k}", FleetKind.SURVEY, seen(0.01 * numbers * np.exp(-t * z), 0.25), (t, t))
        for k, t in enumerate(np.linspace(0.1, 0.9, fleets - 1).tolist())
    ]
    return Stock(
        name="Simulated",
        fleets=(Fleet("Catch", FleetKind.CATCH, catch, catch_weight=weight), *surveys),
        stock_weight=weight,
        maturity=AgeTable.full(span, classes, 1.0 * (life > 0.4)),
        natural_mortality=AgeTable.full(span, classes, m),
    )


def measure(file: str, *size: str) -> None:
    """In a process of its own, so that the peak memory is its own."""
    fit = baranov.sam(stock_of(*map(int, size)))
    fit = baranov.diagnose(fit, retro=1, leave_one_out=False, hindcast=0, workers=1)
    found = {**fit.seconds, "parameters": fit.values["n_parameters"], "converged": fit.converged}
    Path(file).write_text(json.dumps(found), encoding="utf-8")


def row(size: tuple[int, ...]) -> list[object]:
    with tempfile.TemporaryDirectory() as scratch:
        file = Path(scratch) / "seconds.json"
        _, memory = whole_process("-m", "benchmarks.scale", file, *size)
        found = json.loads(file.read_text(encoding="utf-8"))
    if not found["converged"]:
        raise RuntimeError(f"the fit of size {size} did not converge")
    times = [f"{found[stage]:.2f}" for stage in ("fit", "residuals", "retro")]
    return [*size, found["parameters"], *times, f"{memory:.0f}"]


def main() -> None:
    header = ["Years", "Fleets", "Ages", "Parameters", "Fit, s", "Residuals, s", "One peel, s"]
    print_table([*header, "Peak MB"], map(row, SIZES))


if __name__ == "__main__":
    measure(*sys.argv[1:]) if sys.argv[1:] else main()
