"""The surveys beside an assessment made elsewhere, which a closed loop needs for its refits."""

from collections.abc import Callable
from dataclasses import replace

from baranov import messages as msg
from baranov.data.fleet import Fleet
from baranov.data.stock import Stock
from baranov.errors import InputError
from baranov.io.formats.readings import distinct_names
from baranov.io.text.files import Log


def with_surveys(stock: Stock, read: Callable[[], list[Fleet]], log: Log) -> Stock:
    """They must neither move nor stop the advice, so they end with the stock's own years."""
    try:
        surveys = filter(None, (survey.until(stock.years[-1]) for survey in read()))
        fleets = [*stock.fleets, *surveys]
        names = distinct_names([fleet.name for fleet in fleets], log)
        named = (replace(fleet, name=name) for fleet, name in zip(fleets, names, strict=True))
        return replace(stock, fleets=tuple(named))
    except InputError as error:
        log.notice(msg.note("imported-surveys-unread", cause=error))
        return stock
