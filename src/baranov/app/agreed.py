"""A stock's agreed settings: those that hold from year to year, and start every new run."""

from collections.abc import Iterator, Mapping
from typing import Any

from baranov import registry
from baranov.advice.ability import gives_advice
from baranov.advice.records import Advice
from baranov.advice.settings import AdviceSettings
from baranov.app.forms import Field, Form, as_section, without_nulls
from baranov.data.result import Model, Result
from baranov.data.settings import Options
from baranov.data.years import Dated
from baranov.diagnostics.backtest.amend import settings_of
from baranov.language import Translator

RULE_AND_POINTS = (
    "rule",
    *(f"points.{name}" for name in ("blim", "bpa", "btrigger", "btr", "fmsy", "ftr")),
)
_OF_ONE_RUN = ("seed", "history", "previous_advice", "previous_tac")


def agreed_in(result: Result) -> dict[str, Any]:
    """By section, what its TAC rests on. A model's configuration goes on with its result."""
    if advice := Advice.find(result):
        rule = {"rule": advice.rule} if advice.settings.get("rule") in registry.RULES else {}
        return {"advice": rule | _timeless(AdviceSettings, as_section(settings_of(advice)))}
    if isinstance(result.model, Model) and not gives_advice(result.model):
        return {result.model.name: _timeless(type(result.settings), as_section(result.settings))}
    return {}


def nothing_agreed(method: str | None) -> dict[str, Any]:
    """The section in which a stock that is assessed by this method has its rule."""
    has_section = method in registry.MODELS and not gives_advice(registry.model_named(str(method)))
    return {str(method) if has_section else "advice": {}}


def _timeless(kind: type[Options], values: Mapping[str, Any]) -> dict[str, Any]:
    kept = {}
    for name, value in values.items():
        info = kind.model_fields[name]
        if isinstance(info.annotation, type) and issubclass(info.annotation, Options):
            value = _timeless(info.annotation, value)
        is_dated = name in _OF_ONE_RUN or any(isinstance(mark, Dated) for mark in info.metadata)
        if not is_dated and value != {}:
            kept[name] = value
    return dict(without_nulls(kept))


def forms_of(agreed: Mapping[str, Any], t: Translator) -> Iterator[Form]:
    """Each leads with the settings that have a value, and that of advice with rule and points."""
    for section, values in agreed.items():
        is_advice = section == "advice"
        kind = AdviceSettings if is_advice else registry.model_named(section).settings_type
        given = [box.setting for box in Form(section, kind, values, t).group().all() if box.text]
        leading = dict.fromkeys([*RULE_AND_POINTS * is_advice, *given] or kind.model_fields)
        yield Form(section, kind, values, t, leading=list(leading))


def differences(
    agreed: Mapping[str, Any], result: Result, t: Translator
) -> list[tuple[Field, Field]]:
    """The boxes in which a result is not as agreed: its own, and the stock's."""
    found = []
    for form in forms_of(used, t) if (used := agreed_in(result)) else ():
        other = Form(form.section, form.kind, agreed.get(form.section, {}), t)
        pairs = zip(form.group().all(), other.group().all(), strict=True)
        found += [(a, b) for a, b in pairs if (a.shown or a.default) != (b.shown or b.default)]
    return found
