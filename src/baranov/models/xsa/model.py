"""XSA as a `Model`."""

from collections.abc import Iterator

import numpy as np

from baranov import messages as msg
from baranov.arrays import Floats
from baranov.data.result import Model, Result
from baranov.data.stock import Stock
from baranov.data.table import spans
from baranov.messages import Message
from baranov.models.abilities import Command, FirstFit, OwnFormat
from baranov.models.cannibalism import with_cannibalism
from baranov.models.vpa import tables as shared
from baranov.models.vpa.catches import Catches
from baranov.models.vpa.equations import numbers_from_catch, plus_group_through_closures
from baranov.models.xsa import flr_control, report, tables
from baranov.models.xsa.catchability import Form
from baranov.models.xsa.method import METHOD
from baranov.models.xsa.settings import XsaSettings
from baranov.models.xsa.shrinkage import with_shrinkage_checked
from baranov.models.xsa.survivors import Analysis, Solution
from baranov.parallel.map import Workers
from baranov.report.pages import Pages

_SLOW = 150
"""So many iterations mean that each removes only a few percent of the error."""


def fit(stock: Stock, settings: XsaSettings, start: Result | None = None) -> Result:
    """Iterate to convergence. ``start`` is not needed: a fit takes milliseconds."""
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
    unsettled = msg.warning("xsa-not-converged", count=solution.iterations, change=solution.change)
    warnings = [
        *([] if converged else [unsettled]),
        *catches.notes,
        *(note for index in indices for note in shared.unused_observations(index)),
        *_cautions(analysis, solution),
        *shared.summary_gaps(frames["summary"]),
    ]
    values = shared.stock_values(catches)
    values |= {"iterations": solution.iterations, "last_change": solution.change}
    return Result(MODEL, stock, settings, converged, values, frames, tuple(warnings))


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
    n, f = np.column_stack([n, plus_n]), np.column_stack([f, plus_f])
    return plus_group_through_closures(n, f + catches.m, catches.closed), f


def _cautions(analysis: Analysis, solution: Solution) -> Iterator[Message]:
    if solution.converged and solution.iterations > _SLOW:
        yield msg.warning("xsa-slow", count=solution.iterations)
    for series, power in zip(analysis.tuning.series, solution.calibration.power, strict=True):
        where = msg.note("fleet-and-age", fleet=series.fleet.name, age=series.age)
        if series.age <= analysis.settings.rage and series.form is not Form.POWER:
            yield msg.warning("xsa-no-power", where=where)
        elif power <= 0:
            yield msg.warning("xsa-index-falls", where=where)
    if years := spans(analysis.cohorts.year_classes[solution.untuned]):
        yield msg.warning("xsa-untuned", years=years)


def _first_fit(stock: Stock, settings: XsaSettings, workers: Workers) -> Result:
    return with_shrinkage_checked(MODEL.fit(stock, settings, None))


_COMMAND = Command(
    "An xsa.toml in the stock's folder is used unless --config has settings for XSA.",
    ["xsa my-stock --retro 5 --out my-result"],
)
_FORMAT = OwnFormat([], flr_control.read_settings, flr_control.holds_settings)
_ABILITIES = METHOD, _COMMAND, FirstFit(_first_fit), _FORMAT, Pages(report.sections)
MODEL = Model("xsa", Stock, XsaSettings, with_cannibalism(fit), _ABILITIES)
