"""The default runs of a fit, and the data and settings of any run."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from baranov import messages as msg
from baranov.data.fits import AtAge
from baranov.data.result import Result
from baranov.data.settings import dotted, merged
from baranov.data.table import AgeTable, spans
from baranov.diagnostics.abilities import FewerAges, can_refit
from baranov.errors import refusal
from baranov.evaluation.sensitivity.settings import EACH, Run
from baranov.io.readers.stock.plus_group import with_plus_group
from baranov.messages import Message

M_FACTORS = (0.5, 0.75, 1.25, 1.5)
CATCH_FACTORS = (0.8, 1.25)
CATCH_YEARS = 5
"""A factor on the catch of every year would only scale the stock, so the default is on the last."""
_FEWEST_YEARS = 15


def listed(fit: Result, runs: Iterable[Run]) -> list[Run]:
    """With "default" and "each" written out, and no run twice."""
    every: list[Run] = []
    names = getattr(fit.data, "index_names", ())
    for given in runs:
        for run in _default(fit) if given.default else [given]:
            if run.without == EACH and EACH not in names:
                for name in names:
                    every.append(run.changed(without=name, name=run.name and f"{run.name}: {name}"))
            else:
                every.append(run)
    return [run for place, run in enumerate(every) if run not in every[:place]]


def _default(fit: Result) -> Iterator[Run]:
    if not can_refit(fit.model):
        raise refusal("sensitivity-no-refit", model=fit.model.name)
    data, years = fit.data, fit.summary.index
    if isinstance(getattr(data, "natural_mortality", None), AgeTable):
        yield from (Run(natural_mortality=factor) for factor in M_FACTORS)
    if (at_age := AtAge.find(fit)) and at_age.plus_group and not data.cannibalism:
        age = max(data.ages[-1] - 2, at_age.fbar_ages[1] + 1)
        yield from [Run(plus_group=age)] if age < data.ages[-1] else []
    can_start_later = "first_year" in type(fit.settings).model_fields or hasattr(data, "since")
    if can_start_later and (dropped := min(len(years) // 4, len(years) - _FEWEST_YEARS)) > 0:
        yield Run(first_year=int(years[dropped]))
    if len(getattr(data, "index_names", ())) > 1:
        yield Run(without=EACH)
    if hasattr(data, "with_catch_times"):
        first = int(fit.summary["catch"].dropna().index[-CATCH_YEARS:][0])
        yield from (Run(catch=factor, catch_from=first) for factor in CATCH_FACTORS)


def label(run: Run) -> Message:
    """Its name, or else its changes in words."""
    if run.name:
        return msg.verbatim(run.name)
    words: dict[str, Callable[[], Message]] = {
        "natural_mortality": lambda: msg.note("run-m", factor=run.natural_mortality),
        "plus_group": lambda: msg.note("run-plus-group", age=run.plus_group),
        "first_year": lambda: msg.note("run-first-year", year=run.first_year),
        "without": lambda: msg.note("run-without", name=run.without),
        "catch": lambda: (
            msg.note("run-catch-from", factor=run.catch, year=run.catch_from)
            if run.catch_from
            else msg.note("run-catch", factor=run.catch)
        ),
    }
    parts = [word() for change, word in words.items() if change in run.changes]
    stated = (*dotted(run.settings).items(), *dotted(run.advice).items())
    return msg.listed([*parts, *(msg.verbatim(f"{key} = {value}") for key, value in stated)])


def inputs_of(fit: Result, run: Run) -> tuple[Any, Any]:
    """The run's data and model settings. What this fit cannot have changed is refused."""
    data, settings = fit.data, with_changes(fit.settings, run.settings)
    if run.changes - {"advice"} and not can_refit(fit.model):
        raise refusal("sensitivity-no-refit", model=fit.model.name)
    if run.natural_mortality:
        if not isinstance(table := getattr(data, "natural_mortality", None), AgeTable):
            raise refusal("run-not-for-model", name="natural_mortality")
        scaled = table.with_values(run.natural_mortality * table.values)
        data = replace(data, natural_mortality=scaled)
    if run.without:
        if run.without not in (names := getattr(data, "index_names", ())):
            raise refusal("no-such-fleet", name=run.without, known=", ".join(names))
        data = data.without(run.without)
    if run.catch:
        data = _with_catch_times(fit, data, run.catch, run.catch_from or 0)
    if run.plus_group:
        data, settings = _with_plus_group(fit, data, settings, run.plus_group)
    if run.first_year:
        if run.first_year not in fit.summary.index:
            raise refusal("run-year-outside", year=run.first_year, years=spans(fit.summary.index))
        if "first_year" in type(settings).model_fields:
            return data, settings.changed(first_year=run.first_year)
        if not hasattr(data, "since"):
            raise refusal("run-not-for-model", name="first_year")
        data = data.since(run.first_year)
    return data, settings


def _with_catch_times(fit: Result, data: Any, factor: float, first: int) -> Any:
    caught = fit.summary["catch"].dropna().index
    if first > caught[-1]:
        raise refusal("run-year-outside", year=first, years=spans(caught))
    if not hasattr(data, "with_catch_times"):
        raise refusal("run-not-for-model", name="catch")
    return data.with_catch_times(lambda years: np.where(np.less(years, first), 1.0, factor))


def _with_plus_group(fit: Result, data: Any, settings: Any, age: int) -> tuple[Any, Any]:
    if (at_age := AtAge.find(fit)) is None or not at_age.plus_group:
        raise refusal("run-not-for-model", name="plus_group")
    if age < (last := (settings.fbar_ages or at_age.fbar_ages)[1]):
        raise refusal("run-plus-group-in-fbar", age=last)
    data, fewer = with_plus_group(data, age), fit.model.ability(FewerAges)
    return data, fewer.settings(settings, data) if fewer else settings


def with_changes(settings: Any, changes: dict[str, Any]) -> Any:
    whole = {key: merged(getattr(settings, key, None), value) for key, value in changes.items()}
    return settings.changed(**whole)
