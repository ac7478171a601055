"""The choices for an assessment: the methods that the data allow, and the settings of each step."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from baranov.advice.ability import gives_advice, projection_type
from baranov.advice.settings import AdviceSettings
from baranov.api.choice import Methods
from baranov.api.job import model_settings
from baranov.api.settings import Given, is_toml
from baranov.app.forms import Form, Group, without_nulls
from baranov.data.result import Model
from baranov.diagnostics.abilities import diagnostics_for
from baranov.diagnostics.settings import DiagnosticSettings
from baranov.errors import refusal
from baranov.io.readers.settings import section_of
from baranov.language import Translator
from baranov.models.abilities import OwnFormat

_AGREED = (
    *("rule", "previous_tac", "tac_year"),
    *("points.blim", "points.bpa", "points.btrigger", "points.btr", "points.fmsy", "points.ftr"),
)
"""What managers have agreed. It moves a TAC most, so it is not folded away."""


@dataclass(frozen=True)
class Choices:
    """The forms start from the settings files that came with the data.

    Attributes:
        in_own_format: Those that came in a file such as ``model.cfg``, by section.
        forms: By section.
    """

    models: Mapping[str, Model]
    method: str
    in_own_format: Mapping[str, Mapping[str, Any]]
    forms: Mapping[str, Form]

    @classmethod
    def of(cls, source: Path, data: Any, t: Translator) -> "Choices":
        methods = Methods.of(data, source)
        models = {model.name: model for model in methods.allowed}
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
            elif file is not None:
                settings = model_settings(models[name], methods.data_for(models[name]), given)[1]
                in_files[name] = in_own_format[name] = as_section(settings)
        names = {
            "fleets": [fleet.name for fleet in getattr(data, "fleets", ())],
            "indices": list(getattr(data, "index_names", ())),
        }
        forms = {
            n: Form(n, kind, in_files.get(n, {}), t, names, _AGREED) for n, kind in kinds.items()
        }
        method = next((name for name in models if name in in_files), next(iter(models)))
        return cls(models, method, in_own_format, forms)

    def as_in(self, method: str, sections: Mapping[str, Any]) -> "Choices":
        """Filled in as for an earlier run."""
        forms = {n: replace(f, values=sections.get(n, f.values)) for n, f in self.forms.items()}
        return replace(self, method=method if method in self.models else self.method, forms=forms)

    def advising(self) -> list[str]:
        return [name for name, model in self.models.items() if gives_advice(model)]

    def more_advice(self) -> Group:
        """Without the settings that no allowed method takes, such as those of a stock at age."""
        rest = self.forms["advice"].rest()
        kinds = filter(None, (projection_type(self.models[name]) for name in self.advising()))
        taken = {name for kind in kinds for name in kind.settings_taken()}
        shown = rest.without(
            [f.setting for f in rest.all() if f.setting.split(".")[0] not in taken]
        )
        return replace(shown, groups=[group for group in shown.groups if any(group.all())])

    def read(self, posted: Mapping[str, str]) -> tuple[str, dict[str, Any]]:
        """The method and its settings file."""
        method = posted.get("method", self.method)
        if method not in self.models:
            raise refusal("method-not-allowed", name=method, known=", ".join(self.models))
        used = [method, "diagnostics", *["advice"] * (method in self.advising())]
        sections = {name: self.forms[name].read(posted) for name in used if name in self.forms}
        if len(sections) > 1 and sections[method] == self.in_own_format.get(method):
            del sections[method]  # So that a model.cfg is read itself, and its notices are kept.
        return method, sections


def as_section(settings: Any) -> dict[str, Any]:
    return dict(without_nulls(settings.model_dump(mode="json", exclude_defaults=True)))
