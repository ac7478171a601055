"""XSA as a `Model`."""

from time import perf_counter

import numpy as np

from baranov.arrays import Floats
from baranov.data.result import Model, Result
from baranov.data.stock import Stock
from baranov.data.table import spans
from baranov.models.cannibalism import with_cannibalism
from baranov.models.vpa import tables as shared
from baranov.models.vpa.catches import Catches
from baranov.models.vpa.equations import numbers_from_catch
from baranov.models.xsa import tables
from baranov.models.xsa.catchability import Form
from baranov.models.xsa.settings import XsaSettings
from baranov.models.xsa.survivors import Analysis, Solution

_SLOW = 150
"""So many iterations mean that each removes only a few percent of the error."""


def fit(stock: Stock, settings: XsaSettings, start: Result | None = None) -> Result:
    """Iterate to convergence. ``start`` is not needed: a fit takes milliseconds."""
    began = perf_counter()
    catches = Catches.of(stock, settings)
    analysis = Analysis(stock, catches, settings)
    solution = analysis.solve()
    n, f = _with_plus_group(analysis, solution, catches)
    indices = tables.fitted_indices(stock, catches, analysis.tuning, solution.calibration, n, f)
    frames = {
        **shared.stock_tables(stock, catches, n, f),
        **shared.fitted_tables(indices),
        **tables.survivors(analysis, solution, catches),
        "catchability": tables.catchability(analysis.tuning, solution.calibration),
    }
    converged = solution.converged
    warnings = [
        *([] if converged else [_not_converged(solution)]),
        *catches.notes,
        *(note for index in indices for note in shared.unused_observations(index)),
        *_cautions(analysis, solution),
        *shared.summary_gaps(frames["summary"]),
    ]
    values = {
        **shared.stock_values(catches),
        "iterations": solution.iterations,
        "last_change": solution.change,
    }
    seconds = {"fit": perf_counter() - began}
    return Result(MODEL, stock, settings, converged, values, frames, tuple(warnings), seconds)


def _with_plus_group(
    analysis: Analysis, solution: Solution, catches: Catches
) -> tuple[Floats, Floats]:
    """The plus group has the F of the oldest true age, and the numbers that its catch implies."""
    n, f = solution.population.n, solution.population.f
    if not catches.plus_group:
        return n, f
    plus_f = f[:, -1]
    for younger in (f[:, -2], analysis.f_below_oldest(f)):
        plus_f = np.where(plus_f > 0, plus_f, younger)
    plus_n = numbers_from_catch(catches.numbers[:, -1], plus_f, catches.m[:, -1])
    return np.column_stack([n, plus_n]), np.column_stack([f, plus_f])


def _not_converged(solution: Solution) -> str:
    return (
        f"XSA did not converge in {solution.iterations} iterations; log survivors still moved by "
        f"{solution.change:.2g}. Raise 'maxit', or lower 'qage' or 'fse'."
    )


def _cautions(analysis: Analysis, solution: Solution) -> list[str]:
    notes = []
    if solution.converged and solution.iterations > _SLOW:
        notes.append(
            f"XSA took {solution.iterations} iterations, so the data hardly set the size of the "
            "stock. See how much it changes with a lower 'qage'."
        )
    for series, power in zip(analysis.tuning.series, solution.calibration.power, strict=True):
        where = f"'{series.fleet.name}', age {series.age}"
        if series.age <= analysis.settings.rage and series.form is not Form.POWER:
            notes.append(f"{where}: too few values for a power, so catchability is constant.")
        elif power <= 0:
            notes.append(f"{where}: the index falls as numbers rise. Lower 'rage' or drop it.")
    if solution.untuned.any():
        notes.append(
            f"Neither indices nor shrinkage estimate the year classes "
            f"{spans(analysis.cohorts.year_classes[solution.untuned])}. They follow from the "
            "mean F at their last catch, or from the mean numbers if they have no catch."
        )
    return notes


MODEL = Model("xsa", Stock, XsaSettings, with_cannibalism(fit))
