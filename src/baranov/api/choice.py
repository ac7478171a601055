"""The methods that data allow, the choice among them, and what stands in for a fit that fails."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from baranov import messages as msg
from baranov import registry
from baranov.advice.ability import NeedsContrast
from baranov.advice.empirical import RuleAdvice, Unfit
from baranov.advice.settings import AdviceSettings
from baranov.advice.tac import obstacle
from baranov.api.inputs import read_as
from baranov.api.job import Job
from baranov.api.settings import Given
from baranov.data.choice import MethodChoice
from baranov.data.result import Model, Result
from baranov.errors import InputError, refusal
from baranov.messages import Message
from baranov.models.abilities import OwnFormat, StandsIn
from baranov.parallel.map import Workers


@dataclass(frozen=True)
class Methods:
    """The models that some data allow, the default first.

    Attributes:
        forms: The records that the data hold. A table with earlier advice holds a plain series.
        lacking: Why the data cannot go to the models that would otherwise come first.
    """

    source: object
    forms: Sequence[Any]
    lacking: Message | None = None

    @classmethod
    def of(cls, data: Any, source: object) -> "Methods":
        return cls(source, *data.forms())

    @property
    def allowed(self) -> list[Model]:
        found = (model for form in self.forms for model in registry.models_for(type(form)))
        return list({model.name: model for model in found}.values())

    def data_for(self, model: Model) -> Any:
        """A plain table is read again by a model's own reader, which may see more in it."""
        for form in self.forms:
            if isinstance(form, model.data_type):
                return form
        return read_as(model.data_type, self.source if len(self.forms) == 1 else self.forms[0])

    def choose(self, asked: str | None, given: Given) -> tuple[Model, Message]:
        """The one asked for, or else the one with settings; the default if it has some too."""
        allowed = {model.name: model for model in self.allowed}
        choices = [name for name in allowed if asked in (None, name)]
        if not choices:
            raise refusal("method-not-allowed", name=asked, known=_either([*allowed]))
        named = [name for name in registry.MODELS | registry.EVALUATIONS if name in given.sections]
        found = [name for name in named if name in choices]
        if named and not found and given.sections.keys() == set(named):
            raise refusal("settings-of-other-method", named=_either(named), method=_either(choices))
        if len(choices) > 1 and not found:
            found = [n for n in choices if given.find(n, allowed[n].ability(OwnFormat))]
        if found and choices[0] not in found:
            if len(found) > 1:
                raise refusal("settings-of-two-methods", one=found[0], other=found[1])
            return allowed[found[0]], msg.note("chosen-by-settings")
        if asked:
            return allowed[asked], msg.note("chosen-as-asked")
        if self.lacking:
            return allowed[choices[0]], msg.note("chosen-for-lack", cause=self.lacking)
        code = "chosen-by-default" if len(allowed) > 1 else "chosen-alone"
        return allowed[choices[0]], msg.note(code)

    def fallback(self, chosen: Model, given: Given, advice: AdviceSettings) -> "Fallback":
        """Settled now, since no file is opened once a fit has begun."""
        other = next((model for model in self.allowed if model.ability(StandsIn)), None)
        if other is None or other.name == chosen.name:
            return Fallback()
        previous = advice.previous_advice
        changes = {} if previous is None else {"previous_advice": previous}
        try:
            data = self.data_for(other)
        except InputError:
            data = self.forms[0]
        # A settings file need have no section for a method that nobody asked for.
        return Fallback(replace(Job.of(other, data, given, changes), warnings=()))

    def noted(self, result: Result, reason: Message) -> Result:
        names = [model.name for model in self.allowed]
        return MethodChoice(result.model.name, names, reason).added_to(result)


@dataclass(frozen=True)
class Fallback:
    """The job of the method that stands in, if the data allow one."""

    job: Job | None = None

    def instead_of(self, model: Model, error: InputError) -> tuple[Result, Message]:
        """Where the data are too few for a model. Any other error is raised again."""
        needs = model.ability(NeedsContrast)
        if self.job and needs and error.cause.code in needs.too_little:
            with suppress(InputError):
                reason = msg.note("chosen-instead", model=model.name, cause=error.cause)
                return self.job.run(Workers(1)), reason
        raise error

    def beside(self, result: Result) -> Result:
        """With the rule's figure, if the fit cannot carry advice."""
        if self.job is None or (cause := obstacle(result)) is None:
            return result
        result = result.extended(warnings=[msg.warning("fit-cannot-advise", cause=cause)])
        try:
            other = self.job.run(Workers(1))
        except InputError as error:
            return Unfit(cause, detail=error.message).added_to(result)
        rule = RuleAdvice.of(other)
        added = [warning for warning in other.warnings if warning not in result.warnings]
        return Unfit(cause, rule.rule, rule.year, rule.tac, rule.uncapped, None, added).added_to(
            result
        )


def _either(names: Sequence[str]) -> str:
    return msg.listed(names, " or ")
