"""Last year's assessment with this year's data."""

import math
import time
from collections.abc import Mapping
from dataclasses import dataclass, replace
from os import PathLike
from typing import Any

import pandas as pd

from baranov import messages as msg
from baranov import registry
from baranov.advice.ability import gives_advice
from baranov.advice.history import AdviceHistory, frame_of, history_of, overlaid
from baranov.advice.records import Advice, AdviceChange, Update
from baranov.advice.rows import PastYear
from baranov.advice.settings import AdviceSettings
from baranov.advice.tac import tac_of
from baranov.api.assess import assess
from baranov.api.job import model_settings
from baranov.api.new_data import new_data
from baranov.api.settings import THE_MODEL, Config, Given, is_toml
from baranov.api.storage import as_result
from baranov.data.choice import MethodChoice
from baranov.data.dataset import Dataset
from baranov.data.fits import History
from baranov.data.result import Model, Result
from baranov.data.settings import Options
from baranov.diagnostics.checks import checked
from baranov.diagnostics.settings import DiagnosticSettings
from baranov.errors import refusal
from baranov.evaluation.yearly.carry import Carrier, under
from baranov.evaluation.yearly.causes import advice_steps, as_forecast, tac_under, used_settings
from baranov.evaluation.yearly.comparison import forecast_comparison, past_assessments
from baranov.evaluation.yearly.revisions import revisions, unit_doubts
from baranov.evaluation.yearly.tables import last_catch_year
from baranov.io.readers.past_advice import read_past_advice
from baranov.io.readers.settings import section_of
from baranov.io.text.files import Location, reading_once
from baranov.messages import Message
from baranov.models.abilities import FixedOnce, OwnFormat
from baranov.parallel.map import Workers


def update(
    last: Result | Location,
    source: Location | Dataset,
    settings: Config = None,
    *,
    model: str | None = None,
    append: bool | None = None,
    history: Location | None = None,
    seed: int | None = None,
    workers: Workers | int | None = None,
    **changes: Any,
) -> Result:
    """Assess a stock again with new data, and say why the advice has moved.

    The model, its settings, the agreed points and what a rule fixes once are carried over. Years
    that count from the last one move on. What belonged to last year alone is left out, and asked
    for in ``values["update"]["questions"]``.

    Args:
        last: A result with a TAC, or its folder.
        source: The whole data, or only the years to append.
        settings: As for `assess`. They, or else those beside ``source``, win key by key.
        model: Another model than last year's.
        append: Whether ``source`` is only an addition; by default its years and tables tell.
        history: A table of year, advice, TAC and catch. It is needed once, and is then kept up.
        seed: Replaces the seeds in the settings.
        workers: Where refits run; on all local cores by default.
        changes: Single settings of the advice, such as ``previous_tac=738_000``.

    Returns:
        The new assessment, with the tables ``revisions``, ``advice_change``, ``advice_history``,
        ``forecast_comparison`` and ``past_assessments``.
    """
    last = as_result(last)
    if tac_of(last) is None or not isinstance(last.model, Model):
        raise refusal("update-needs-tac", model=last.model.name)
    chosen = registry.model_named(model.lower()) if model else last.model
    with reading_once():
        data, inputs = new_data(last, chosen, source, append)
        given = Given.for_any(settings, [chosen], source)
        if THE_MODEL in given.sections:
            given = replace(given, sections={chosen.name: given.sections[THE_MODEL]})
        past, said = (frame_of({}), []) if history is None else read_past_advice(history)
        data = replace(data, origin=replace(data.origin, notices=(*data.origin.notices, *said)))
        plan = _Plan(last, chosen, data, given, changes, past)
        year = plan.expected_year()
        sections = plan.sections(year)
    new = assess(plan.data, sections, model=chosen.name, seed=seed, workers=workers)
    advice = tac_of(new)
    if advice and advice.year != year and (again := plan.sections(advice.year)) != sections:
        new = assess(plan.data, again, model=chosen.name, seed=seed, workers=workers)
    if model is None and (choice := MethodChoice.find(new)):
        new = replace(choice, finding=msg.note("chosen-as-last-time")).added_to(new)
    return checked(plan.explained(History(inputs=inputs).added_to(new)))


@dataclass
class _Plan:
    """The settings of the new assessment, and what was said in making them."""

    last: Result
    model: Model
    data: Any
    given: Given
    changes: Mapping[str, Any]
    past: pd.DataFrame

    def __post_init__(self) -> None:
        self.advice = self.last.advice
        before, now = (
            last_catch_year(data) or getattr(data, "base_year", None)
            for data in (self.last.data, self.data)
        )
        is_new = replace(self.data, name=self.last.data.name) != self.last.data
        self.years = now - before if before and now else int(is_new)
        if self.years < 0:
            raise refusal("update-older-data", last=before, new=now)
        self.last_catch = before or self.advice.year or 0
        self.owner = "advice" if gives_advice(self.model) else self.model.name

    def _stated(self, section: str) -> tuple[dict[str, Any], Any]:
        """What the user says of a section this year, and the file that says it."""
        found, file = self.given.find(section), None
        if isinstance(found, str | PathLike):
            found, file = section_of(found, section), found
        elif isinstance(found, Options):
            found = {name: getattr(found, name) for name in found.model_fields_set}
        return {**(found or {}), **(self.changes if section == self.owner else {})}, file

    def expected_year(self) -> int | None:
        stated = self._stated("advice")[0].get("tac_year")
        return (
            stated
            if isinstance(stated, int)
            else self.advice.year and self.advice.year + self.years
        )

    def sections(self, year: int | None) -> dict[str, Any]:
        """For advice in this year."""
        self.carrier = Carrier(self.years, self.last_catch, self.advice.year or 0)
        self.questions: list[Message] = []
        self.history = overlaid(history_of(self.last, self.advice), self.past)
        self.year, self.stands_in, self.rule = year, False, None
        sections = {"diagnostics": self._diagnostics(), self.model.name: self._of_model()}
        if gives_advice(self.model):
            sections["advice"] = self._of_advice()
        for other in registry.names_for(type(self.data)):
            if other not in sections and (found := self.given.find(other)) and is_toml(found):
                sections[other] = found
        return sections

    @property
    def is_later(self) -> bool:
        return bool(self.year > self.advice.year if self.year and self.advice.year else self.years)

    def _previous(self, column: str) -> float | None:
        value = self.history[column].get((self.year or 0) - 1, math.nan)
        return None if math.isnan(value) else float(value)

    def _settled(self, section: str, last: Any, carried: Any) -> Any:
        stated, file = self._stated(section)
        settings = under(carried, stated, file)
        self.carrier.answered(stated)
        if file:
            written = {key: value for key, value in stated.items() if key not in self.changes}
            self.questions += self.carrier.copied(last, settings, written)
        return settings

    def _diagnostics(self) -> DiagnosticSettings:
        usual = DiagnosticSettings().model_dump(mode="json")
        used = History.of(self.last).diagnostics or {}
        carried = DiagnosticSettings.parse({k: v for k, v in used.items() if v != usual.get(k)})
        return under(carried, *self._stated("diagnostics"))

    def _of_model(self) -> Any:
        last, name = self.last, self.model.name
        once = last.model.ability(FixedOnce)
        fixed = once.settings(self.advice) if once else {}
        if self.is_later and "previous_advice" in type(last.settings).model_fields:
            self.carrier.years = self.years or 1
            fixed = {**fixed, "previous_advice": self._last_advice()}
        self.moved = under(self.carrier.moved(last.settings), fixed)
        self.fixed = under(last.settings, fixed) if self.is_later else last.settings
        self.carrier.answered(fixed)
        found = self.given.find(name, self.model.ability(OwnFormat))
        is_file = isinstance(found, str | PathLike)
        is_whole = is_file and (not is_toml(found) or "base" in section_of(str(found), name))
        if name == last.model.name and not is_whole:
            return self._settled(name, last.settings, self.moved)
        changes = self.changes if name == self.owner else None
        self.data, settings = model_settings(self.model, self.data, self.given, changes)
        return settings

    def _last_advice(self) -> float | None:
        """None where the data's own column of advice has it, which then wins."""
        column = getattr(self.data, "advice", None)
        if column is not None and self.data.of_years("advice").loc[self.advice.year :].count():
            return None
        previous = self._previous("advice")
        return self.advice.tac if previous is None else previous

    def _of_advice(self) -> AdviceSettings:
        stated = self._stated("advice")[0]
        last = AdviceSettings()
        if isinstance(self.advice, Advice):
            self.rule = stated.get("rule")
            if self.advice.rule not in registry.RULES and self.rule is None:
                raise refusal("update-needs-rule")
            used = used_settings(self.advice, self.rule)
            last = last.changed(**{name: getattr(used, name) for name in used.beyond()})
        carried = self.carrier.moved(last)
        given = AdviceSettings.parse({"history": stated.get("history", {})}).history
        self.history = overlaid(self.history, frame_of(given))
        known: dict[str, Any] = {"history": {}}
        if self.is_later:
            tac, advice = self._previous("tac"), self._previous("advice")
            self.stands_in = tac is None and "previous_tac" not in stated
            known |= {"previous_advice": advice, "previous_tac": advice if tac is None else tac}
        if self.is_later and not self.years and isinstance(self.advice, Advice):
            known["intermediate"] = {"catch": as_forecast(self.advice)}
        self.carrier.answered(known)
        settings: AdviceSettings = self._settled("advice", last, carried.changed(**known))
        if self.year and self.is_later:
            said = {key: getattr(settings, f"previous_{key}") for key in ("tac", "advice")}
            said = {key: value for key, value in said.items() if f"previous_{key}" in stated}
            self.history = overlaid(self.history, frame_of({self.year - 1: PastYear(**said)}))
        return settings

    def explained(self, new: Result) -> Result:
        began, last = time.perf_counter(), self.last
        revised = revisions(last.data, new.data)
        questions = [*self.carrier.questions.values(), *self.questions, *self._about_the_tac(new)]
        carried = list(self.carrier.notes.values())
        if self.year and self.year == self.advice.year and not self.years:
            carried.append(msg.note("update-same-year", year=self.year))
        record = Update(
            self.advice.tac, revised, self.advice.year, carried, questions, past_assessments(last)
        )
        asked = [question for question in questions if msg.bearing(question)]
        new = record.added_to(new).extended(warnings=[*asked, *unit_doubts(revised, last.data)])
        new = AdviceHistory(self.history.reset_index()).added_to(new)
        if (advice := tac_of(new)) is None:
            return new
        new = AdviceHistory(history_of(new, advice).reset_index()).added_to(new)
        try:
            steps = advice_steps(last, new, self.fixed, self.moved, self.rule)
            change = AdviceChange(steps, forecast_comparison(last, new, self.rule))
        except Exception as error:  # The advice is worth more than its explanation.
            return new.extended(warnings=[msg.warning("change-not-explained", cause=error)])
        if isinstance(advice, Advice):
            names = list(change.added_to(replace(new, tables={})).tables)
            new = replace(advice, tables=[*advice.tables, *names]).added_to(new)
        return change.added_to(new).extended(seconds={"update": time.perf_counter() - began})

    def _about_the_tac(self, new: Result) -> list[Message]:
        """Managers may agree another TAC than was advised: a caveat, if the rule reads it."""
        advice = Advice.find(new)
        if advice is None or not self.stands_in:
            return []
        settings = used_settings(advice, self.rule)
        others = (settings.changed(previous_tac=advice.previous_tac * x) for x in (0.5, 2))
        tacs = [tac_under(new, other, advice.points) for other in others]
        make = msg.note if math.isclose(*tacs) else msg.caveat
        return [make("ask-agreed-tac", year=advice.year - 1, tac=advice.previous_tac)]
