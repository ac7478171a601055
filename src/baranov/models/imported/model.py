"""N and F from another program as a `Model`. Nothing is estimated."""

import numpy as np
import pandas as pd

from baranov import messages as msg
from baranov.arrays import Floats
from baranov.data.assessed import AssessedStock
from baranov.data.estimates import implied_catch
from baranov.data.fits import AtAge, Series
from baranov.data.result import Model, Result
from baranov.data.table import AgeTable, spans
from baranov.diagnostics.abilities import FittedElsewhere
from baranov.errors import refusal
from baranov.models.abilities import Command, Flag
from baranov.models.fbar import usual_fbar_ages
from baranov.models.imported import report
from baranov.models.imported.cautions import cautions
from baranov.models.imported.method import METHOD
from baranov.models.imported.settings import ImportedSettings, Stated
from baranov.models.vpa.tables import Spawners, biomass
from baranov.report.pages import Pages


def fit(stock: AssessedStock, settings: ImportedSettings, start: Result | None = None) -> Result:
    if start is not None and stock != start.data:
        raise refusal("imported-no-refit")
    numbers, f = _estimates(stock)
    ages = stock.fbar_ages if isinstance(settings.fbar_ages, Stated) else settings.fbar_ages
    first, last = ages or usual_fbar_ages(stock)
    if first not in f.ages or last not in f.ages:
        raise refusal("imported-fbar-outside", first=first, last=last, ages=spans(f.ages))
    stated = stock.plus_group if settings.plus_group is None else settings.plus_group
    at_age = AtAge(numbers, f, [first, last], plus_group=stated is not False)
    summary = _summary(stock, at_age)
    warnings = [] if ages else [msg.caveat("imported-fbar-guessed", first=first, last=last)]
    warnings += cautions(stock, at_age, summary)
    result = Result(MODEL, stock, settings, True, warnings=tuple(warnings))
    return at_age.added_to(Series(summary).added_to(result))


def _estimates(stock: AssessedStock) -> tuple[AgeTable, AgeTable]:
    """N and F from the first to the last year that has both at every age."""
    numbers, f = stock.numbers, stock.fishing_mortality
    ages = numbers.ages
    if f.ages != ages:
        raise refusal("imported-other-ages", numbers=spans(ages), f=spans(f.ages))
    known = np.isfinite(numbers.at(f.years, ages) + f.values)
    years = np.array(f.years)[known.all(axis=1)]
    if not years.size:
        raise refusal("imported-no-year")
    span = range(years[0], years[-1] + 1)
    gaps = [(year, age) for year, age in f.cells(~known) if year in span]
    # Dropping a last year that lacks a few ages would move the TAC year unnoticed.
    later = np.array(f.years)[known.sum(axis=1) > len(ages) / 2]
    gaps += [(year, age) for year, age in f.cells(~known) if year > span[-1] and year in later]
    if gaps:
        where = [spans(labels) for labels in zip(*gaps, strict=True)]
        raise refusal("imported-gaps", years=where[0], ages=where[1])
    numbers, f = (AgeTable.full(span, ages, table.at(span, ages)) for table in (numbers, f))
    return numbers, f


def _summary(stock: AssessedStock, fit: AtAge) -> pd.DataFrame:
    n, f = fit.numbers.values, fit.fishing_mortality.values
    years, ages = fit.numbers.years, fit.numbers.ages

    def at(table: AgeTable | None) -> Floats:
        return np.zeros_like(n) if table is None else table.at(years, ages)

    caught = np.nan_to_num([at(fleet.observations) for fleet in stock.catch_fleets])
    shares = np.where(caught.any(axis=0), caught, 1.0)
    prop_f = np.average([at(fleet.prop_f) for fleet in stock.catch_fleets], 0, shares)
    spawners = Spawners(at(stock.stock_weight), at(stock.maturity), at(stock.prop_m), prop_f)
    catch = stock.catch_in_weight(years)
    modelled = implied_catch(fit.numbers, fit.fishing_mortality, stock.natural_mortality).values
    first, last = (age - ages[0] for age in fit.fbar_ages)
    return pd.DataFrame(
        {
            "year": np.array(years),
            "recruitment": n[:, 0],
            "ssb": spawners.ssb(n, f, at(stock.natural_mortality)),
            "fbar": f[:, first : last + 1].mean(axis=1),
            "catch": np.where(np.isnan(catch) & ~modelled.any(axis=1), 0, catch),
            "tsb": biomass(n, spawners.weight),
        }
    )


_COMMAND = Command(
    "Takes N and F as they stand, and fits nothing. The commands advice, forecast and compare "
    "also take such a file directly.",
    ["imported stock.rds --out my-result"],
    [Flag("fbar_ages", "A-B", "The ages of mean F, if the input does not state them.")],
)
_ABILITIES = METHOD, _COMMAND, FittedElsewhere(), Pages(report.sections, printed=report.printed)
MODEL = Model("imported", AssessedStock, ImportedSettings, fit, _ABILITIES)
