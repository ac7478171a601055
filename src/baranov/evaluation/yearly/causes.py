"""From last year's TAC to this year's, changing one thing at a time."""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from typing import Any

import pandas as pd

from baranov import registry
from baranov.advice.advise import bare_tac
from baranov.advice.forecast.adjustment import Pattern
from baranov.advice.records import Advice
from baranov.advice.settings import AdviceSettings
from baranov.data.result import Model, Result
from baranov.diagnostics.abilities import can_refit
from baranov.errors import InputError
from baranov.evaluation.yearly.tables import (
    Tables,
    is_catch,
    known_years,
    last_catch_year,
    tables_of,
    with_tables,
)
from baranov.io.results.records import to_record

_OF_RULE = ("rule", "tac_change", "rule_ssb")
_PREVIOUS = ("previous_tac", "previous_advice")

Step = tuple[str, float]


def advice_steps(last: Result, new: Result, fixed: Any, moved: Any, rule: Any) -> pd.DataFrame:
    """``step`` and ``tac``. The TAC is NaN where a step alone gives no fit or no advice.

    ``fixed`` is the model's settings with what a rule fixes once and the last advice, and
    ``moved`` is the same with its years moved on. ``rule`` is the user's function, if any.
    """
    fits = list(_fits(last, new, fixed, moved))
    if isinstance(last.advice, Advice) and isinstance(new.advice, Advice):
        steps = list(_Forecasts(last, new, rule).steps(fits))
    else:
        steps = [(name, _own_tac(fit)) for name, fit in fits]
        steps = _as_planned(last, new, steps, fits)
        steps[-1] = steps[-1][0], new.advice.tac
    return pd.DataFrame([("last_advice", last.advice.tac), *steps], columns=["step", "tac"])


def _own_tac(fit: Result | None) -> float:
    return getattr(getattr(fit, "advice", None), "tac", math.nan)


def _as_planned(
    last: Result, new: Result, steps: list[Step], fits: list[tuple[str, Result | None]]
) -> list[Step]:
    """A plan of several years has its own forecast, which holds until the data change."""
    plan = getattr(last.advice, "by_year", None)
    if plan is None or _is_same(last.data, new.data):
        return steps
    ahead = (new.advice.year or 1) - (last.advice.year or 0)
    planned = float(plan["tac"].get(1 + ahead, last.advice.tac))
    return [
        (name, planned if fit and fit.data is last.data else tac)
        for (name, tac), (_, fit) in zip(steps, fits, strict=True)
    ]


def _fits(last: Result, new: Result, fixed: Any, moved: Any) -> Iterator[tuple[str, Result | None]]:
    """The fit after each step of the data, and then with this year's model."""
    known: Result = last
    current: Result | None = last
    asked = last.data, last.settings
    for name, data in (("year", last.data), *_data_steps(last.data, new.data)):
        settings = fixed if name in ("year", "revisions") else moved
        if data is None:
            current, asked = None, (None, None)
        elif not (_is_same(data, asked[0]) and settings == asked[1]):
            is_final = new.model is last.model and settings == new.settings
            current = (
                new if is_final and _is_same(data, new.data) else _refit(known, data, settings)
            )
            known, asked = current or known, (data, settings)
        yield name, current
    yield "model", new


def _is_same(one: Any, other: Any) -> bool:
    if type(one) is not type(other):
        return False
    names = [member.name for member in fields(one) if member.name not in ("name", "origin")]
    records = [
        [_without_source(to_record(getattr(data, name))) for name in names] for data in (one, other)
    ]
    return records[0] == records[1]


def _without_source(record: Any) -> Any:
    return {**record, "name": "", "origin": ""} if isinstance(record, dict) else record


def _refit(known: Result, data: Any, settings: Any) -> Result | None:
    assert isinstance(known.model, Model)
    try:
        fit = known.model.fit(data, settings, known if can_refit(known.model) else None)
    except InputError:
        return None
    return fit if fit.converged else None


def _data_steps(old: Any, new: Any) -> Iterator[tuple[str, Any]]:
    """Revised cells first; then all that is new but the indices; then each index."""
    before, after = tables_of(old), tables_of(new)
    if not any(map(is_catch, before)) or type(old) is not type(new):
        yield "data", new if type(old) is type(new) else None
        return
    tables = {
        key: _revised(frame, after[key], known_years(key, frame)) if key in after else frame
        for key, frame in before.items()
    }
    is_revised = any(not frame.equals(before[key]) for key, frame in tables.items())
    yield "revisions", _built(old, tables, new) if is_revised else old

    tags = {"tags": old.tags} if getattr(old, "tags", None) != getattr(new, "tags", None) else {}
    indices = list(dict.fromkeys(key.fleet for key in (*before, *after) if key.of_index))
    for name in (None, *indices):
        owned = [k for k in {*tables, *after} if (k.fleet if k.of_index else None) == name]
        tables = {
            key: frame
            for key in (*after, *tables)
            if (frame := (after if key in owned else tables).get(key)) is not None
        }
        is_whole = tables.keys() == after.keys() and all(tables[k].equals(after[k]) for k in after)
        data = new if is_whole else _built(new, tables, old)
        step = "catch" if name is None else f"index:{name}"
        yield step, replace(data, **tags) if data and tags else data
    if tags:
        yield f"index:{(new.tags or old.tags).name}", new


def _revised(before: pd.DataFrame, after: pd.DataFrame, known: pd.Index) -> pd.DataFrame:
    """The new values in the years that the old table had."""
    if known.empty:
        return before
    rows = pd.concat([after.loc[: known.max()], before[before.index > known.max()]])
    return rows if len(rows) else before


def _built(data: Any, tables: Tables, spare: Any) -> Any:
    try:
        return with_tables(data, tables, spare)
    except InputError:
        return None


def tac_under(fit: Result, settings: AdviceSettings, points: Mapping[str, float]) -> float:
    """The rule's TAC with these reference points; NaN if there is none."""
    try:
        return bare_tac(fit, settings, points)
    except InputError:
        return math.nan


def used_settings(advice: Advice, rule: Any = None) -> AdviceSettings:
    """With the defaults of the release that gave it. ``rule`` replaces one that was a function."""
    is_named = advice.rule in registry.RULES
    values = {key: value for key, value in advice.settings.items() if is_named or key != "rule"}
    return AdviceSettings.parse(values if is_named else {**values, "rule": rule})


def as_forecast(advice: Advice) -> dict[int, float]:
    """The catch that the advice foresaw in each year up to its own."""
    return {row.year: row.catch for row in advice.intermediate} | {advice.year: advice.tac}


@dataclass(frozen=True)
class _Forecasts:
    """For advice that rests on a projection. The points stay last year's until their step."""

    last: Result
    new: Result
    rule: Any

    def steps(self, fits: list[tuple[str, Result | None]]) -> Iterator[Step]:
        before, after = Advice.of(self.last), Advice.of(self.new)
        now = used_settings(after, self.rule)
        then = used_settings(before, self.rule)
        if after.year > before.year:
            then = then.changed(**dict.fromkeys(_PREVIOUS, before.tac))
        seen: dict[int, float] = {}
        if after.year == before.year:
            seen[id(self.last)] = before.tac
        for name, fit in fits:
            if id(fit) not in seen:
                seen[id(fit)] = self._with_last_assumptions(fit, then) if fit else math.nan
            yield name, seen[id(fit)]

        of_rule = [*_OF_RULE, *_settings_of_rules()]
        held = {name: getattr(then, name) for name in ("points", *_PREVIOUS, *of_rule)}
        points = before.points
        yield "forecast", self._tac(now, held, points)
        held.pop("points")
        yield "points", self._tac(now, held, points := points | after.points)
        held = {name: held[name] for name in of_rule}
        if any(getattr(then, name) != getattr(now, name) for name in _PREVIOUS):
            yield "previous_tac", self._tac(now, held, points)
        yield "rule", after.tac

    def _tac(
        self, now: AdviceSettings, held: Mapping[str, Any], points: Mapping[str, float]
    ) -> float:
        with suppress(InputError):
            return tac_under(self.new, now.changed(**held), points)
        return math.nan

    def _with_last_assumptions(self, fit: Result, then: AdviceSettings) -> float:
        before, year = Advice.of(self.last), Advice.of(self.new).year
        caught, old = last_catch_year(fit.data) or 0, last_catch_year(self.last.data) or 0
        changes: dict[str, Any] = {"tac_year": year}
        if then.base_year is not None:
            changes["base_year"] = min(then.base_year + caught - old, fit.summary.index[-1])
            caught = min(caught, changes["base_year"])
        if year > before.year:
            taken = {y: catch for y, catch in as_forecast(before).items() if caught < y < year}
            changes["intermediate"] = {"catch": taken} if taken else {}
        if then.recruits:
            first = changes.get("base_year", fit.summary.index[-1])
            changes["recruits"] = {y: r for y, r in then.recruits.items() if y >= first}
        if fit is not self.last and (pattern := Pattern.find(self.last)):
            fit = pattern.added_to(fit)  # A new ρ is one of the forecast's assumptions.
        return tac_under(fit, then.changed(**changes), before.points)


def _settings_of_rules() -> set[str]:
    return {
        key for name in registry.RULES for key in registry.rule_named(name).settings.model_fields
    }
