"""The choices for an assessment: the methods that the data allow, and the settings of each step."""

from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from baranov.advice.ability import NeedsContrast, gives_advice, projection_type
from baranov.advice.settings import AdviceSettings
from baranov.api.choice import Methods
from baranov.api.job import model_settings
from baranov.api.settings import Given, is_toml
from baranov.app.agreed import RULE_AND_POINTS
from baranov.app.forms import Form, Group, as_section, read_all
from baranov.data.result import Method, Model
from baranov.data.settings import merged
from baranov.diagnostics.abilities import FittedElsewhere, diagnostics_for
from baranov.diagnostics.settings import DiagnosticSettings
from baranov.errors import InputError, refusal
from baranov.io.readers.settings import section_of
from baranov.language import Translator
from baranov.messages import Message
from baranov.models.abilities import OwnFormat, Requires, StandsIn

FIRST = ("rule", "previous_tac", "tac_year", *RULE_AND_POINTS[1:])
_OF_THIS_YEAR = ("previous_tac", "intermediate.catch", "tac_year")
"""These move a TAC most, so they are not folded away: in a first assessment, and in an update."""


@dataclass(frozen=True)
class Choices:
    """The forms start from the settings files that came with the data.

    Attributes:
        in_own_format: Those that came in a file such as ``model.cfg``, by section.
        forms: By section.
        too_few: Why the data are not enough for some of the models.
    """

    models: Mapping[str, Model]
    method: str
    in_own_format: Mapping[str, Mapping[str, Any]]
    forms: Mapping[str, Form]
    too_few: Mapping[str, Message]

    @classmethod
    def of(cls, source: Path, data: Any, t: Translator, last: Model | None = None) -> "Choices":
        """``last`` is the model of the result that these data update."""
        methods = Methods.of(data, source)
        models = {model.name: model for model in (*methods.allowed, *filter(None, [last]))}
        kinds: dict[str, Any] = {name: model.settings_type for name, model in models.items()}
        if any(map(gives_advice, models.values())):
            kinds["advice"] = AdviceSettings
        if any(map(diagnostics_for, models.values())):
            kinds["diagnostics"] = DiagnosticSettings
        given, in_files, in_own_format = Given(source=source), {}, {}
        for name in kinds:
            file = given.find(name, models[name].ability(OwnFormat) if name in models else None)
            if is_toml(file):
                in_files[name] = section_of(str(file), name)
            if file is not None and (not is_toml(file) or "base" in in_files[name]):
                settings = model_settings(models[name], methods.data_for(models[name]), given)[1]
                in_files[name] = in_own_format[name] = as_section(settings)
        names = {
            "fleets": [fleet.name for fleet in getattr(data, "fleets", ())],
            "indices": list(getattr(data, "index_names", ())),
        }
        leading = list(dict.fromkeys([*_OF_THIS_YEAR, *FIRST])) if last else FIRST
        forms = {
            n: Form(n, kind, in_files.get(n, {}), t, names, leading) for n, kind in kinds.items()
        }
        too_few = {}
        for name, model in models.items():
            needs = model.ability(Requires) or Requires()
            forms[name] = replace(forms[name], needed=() if model is last else needs.settings)
            if cause := _too_few(model, needs, methods, in_files.get(name, {})):
                too_few[name] = cause
        named = (name for name in models if name in in_files and name not in too_few)
        method = last.name if last else next(named, _default(models, too_few, data))
        return cls(models, method, in_own_format, forms, too_few)

    def under(self, agreed: Mapping[str, Any]) -> "Choices":
        """With the stock's agreed settings in place of those of the files."""
        sections = {n: merged(f.values, agreed[n]) for n, f in self.forms.items() if n in agreed}
        return self.as_in(
            next((name for name in agreed if name in self.models), self.method), sections
        )

    def as_in(self, method: str, sections: Mapping[str, Any]) -> "Choices":
        """Filled in as for an earlier run."""
        forms = {n: replace(f, values=sections.get(n, f.values)) for n, f in self.forms.items()}
        return replace(self, method=method if method in self.models else self.method, forms=forms)

    def made_elsewhere(self) -> "Choices":
        """For estimates that came without the data for any fit."""
        models = {name: m for name, m in self.models.items() if m.ability(FittedElsewhere)}
        return replace(self, models=models, method=next(iter(models)))

    def advising(self) -> list[str]:
        return [name for name, model in self.models.items() if gives_advice(model)]

    def more_advice(self) -> Group:
        return taken_by(
            [self.models[name] for name in self.advising()], self.forms["advice"].rest()
        )

    def read(self, posted: Mapping[str, str]) -> tuple[str, dict[str, Any]]:
        """The method and its settings file."""
        method = posted.get("method", self.method)
        if method not in self.models:
            raise refusal("method-not-allowed", name=method, known=", ".join(self.models))
        used = [method, *["advice"] * (method in self.advising())]
        used += ["diagnostics"] * (not self.models[method].ability(FittedElsewhere))
        sections = read_all([self.forms[name] for name in used if name in self.forms], posted)
        if len(sections) > 1 and sections[method] == self.in_own_format.get(method):
            del sections[method]  # So that a model.cfg is read itself, and its notices are kept.
        return method, sections


def taken_by(models: Iterable[Method], advice: Group) -> Group:
    """Without the settings that none of them takes, such as those of a stock at age."""
    kinds = filter(None, map(projection_type, models))
    taken = {name for kind in kinds for name in kind.settings_taken()}
    shown = advice.without([f.setting for f in advice.all() if f.key[1] not in taken])
    return replace(shown, groups=[group for group in shown.groups if any(group.all())])


def _too_few(model: Model, needs: Requires, methods: Methods, values: Any) -> Message | None:
    """Any other fault is left to the run, which says it."""
    contrast = model.ability(NeedsContrast)
    try:
        if needs.enough:
            needs.enough(methods.data_for(model), model.settings_type.parse(values))
    except InputError as error:
        return error.cause if contrast and error.cause.code in contrast.too_little else None
    return None


def _default(models: Mapping[str, Model], too_few: Container[str], data: Any) -> str:
    """As in `assess`; but estimates that came without any index are all that there is to go on."""
    first = next(iter(models))
    stand_ins = [name for name, model in models.items() if model.ability(StandsIn)]
    elsewhere = [name for name, model in models.items() if model.ability(FittedElsewhere)]
    if elsewhere and not data.index_names:
        return elsewhere[0]
    return stand_ins[0] if first in too_few and stand_ins else first
