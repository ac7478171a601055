"""The one way out. Every TAC gets its unit and verdict here, and all else only shows them.

A method stores a record that derives from `Tac`. Whatever it, a reader or a check has made as
`baranov.messages.doubt` or `caveat` reaches the verdict from the result's warnings.
"""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from baranov import messages as msg
from baranov.advice.ability import NeedsContrast
from baranov.advice.empirical import RuleAdvice
from baranov.advice.records import Advice, HarvestAdvice, PlanAdvice, StockSize, Tac
from baranov.data.result import Result
from baranov.messages import Message

MOST_OF_STOCK = 0.5
STEEP_FALL = 0.6
"""A productive stock can give over half its weight a year. Then it keeps more than this share."""
OUT_OF_PROPORTION = 3.0
"""Times the largest recent catch, and the highest harvest rate on record."""
RECENT_YEARS = 10

AnyAdvice = Advice | RuleAdvice | PlanAdvice | HarvestAdvice


def judged(result: Result) -> Result:
    """With the verdict on its TAC, if it has one, in place of any earlier verdict."""
    advice = _stored(result)
    return result if advice is None else _with_verdict(advice, result).added_to(result)


def tac_of(result: Result) -> Tac | None:
    """A bare refit, or a result of release 1.1.0 or before, is judged now."""
    advice = _stored(result)
    return _with_verdict(advice, result) if advice and advice.reliable is None else advice


def obstacle(result: Result) -> Message | None:
    """Why the fit cannot carry advice, if it cannot."""
    if not result.converged:
        return msg.note("not-converged")
    needs = result.model.ability(NeedsContrast)
    return needs.obstacle(result) if needs else None


def _stored(result: Result) -> Tac | None:
    found = next(filter(None, (kind.find(result) for kind in Tac.__subclasses__())), None)
    if found is None and "tac_by_year" in result.tables:  # Formats 1 and 2 hold only the table.
        return PlanAdvice.of_table(result.tables["tac_by_year"])
    return found


def _with_verdict(advice: Tac, result: Result) -> Tac:
    reasons = [msg.warning("tac-unfit", cause=cause) for cause in filter(None, [obstacle(result)])]
    reasons += [warning for warning in result.warnings if msg.bearing(warning) == "doubt"]
    reasons += _against_the_past(advice.tac, advice.stock(result), _catches(result))
    caveats = [warning for warning in result.warnings if msg.bearing(warning) == "caveat"]
    unit = result.data.unit
    return replace(advice, unit=unit, reliable=not reasons, reasons=reasons, caveats=caveats)


def _catches(result: Result) -> pd.Series:
    """By year, those above zero."""
    has_catch = "summary" in result.tables and "catch" in result.summary
    catches = result.summary["catch"] if has_catch else pd.Series(dtype=float)
    return catches[catches > 0]


def _against_the_past(tac: float, stock: StockSize | None, catches: pd.Series) -> Iterator[Message]:
    rate, highest = float("inf"), 0.0
    if stock and stock.now > 0:
        rates = (catches / stock.past[stock.past > 0]).dropna()
        rate, highest = tac / stock.now, float(rates.max()) if len(rates) else 0.0
        if (
            stock.is_weight
            and rate > MOST_OF_STOCK
            and (rate > highest or stock.growth < STEEP_FALL)
        ):
            yield msg.warning("tac-most-of-stock", share=rate)
    times = tac / catches.tail(RECENT_YEARS).max()
    if times > OUT_OF_PROPORTION and rate > OUT_OF_PROPORTION * highest:
        yield msg.warning("tac-out-of-proportion", times=times)
