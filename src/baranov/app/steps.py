"""What can be started from a finished run."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from baranov import registry
from baranov.advice.ability import gives_advice
from baranov.advice.records import Advice
from baranov.advice.settings import AdviceSettings
from baranov.app.choices import FIRST, taken_by
from baranov.app.forms import Form, Group, as_section
from baranov.app.sensitivities import Sensitivities, as_boxes, as_runs
from baranov.app.workspace import Run
from baranov.data.result import Result
from baranov.data.settings import Options
from baranov.diagnostics.abilities import can_refit
from baranov.diagnostics.records import Comparison
from baranov.diagnostics.settings import DiagnosticSettings, TuneSettings
from baranov.evaluation.advised import settings_behind
from baranov.language import Translator
from baranov.models.sam.settings import SamSettings


@dataclass(frozen=True)
class Step:
    """One public function of a result. Its texts are labels.

    Attributes:
        kind: The settings of ``section``; by default those of the evaluation of that name.
        leading: The settings that are not folded away. With ``only`` there are no others.
        values: What its form starts from, given the result.
        worded: Where its boxes are not its settings: from those to these, and back.
    """

    function: str
    title: str
    about: str
    button: str
    applies: Callable[[Result], object]
    section: str
    leading: Sequence[str]
    kind: type[Options] | None = None
    only: bool = False
    values: Callable[[Result], Mapping[str, Any]] = lambda _: {}
    worded: tuple[Callable[[Any], Any], Callable[[Any], Any]] = (dict, dict)

    def settings(self, form: Form, posted: Mapping[str, str]) -> dict[str, Any]:
        return {self.section: self.worded[0](form.read(posted))}

    def form(self, result: Result, values: Mapping[str, Any] | None, t: Translator) -> Form:
        """``values`` are those of an earlier run, if it starts from one."""
        kind = self.kind or registry.method_named(self.section).settings_type
        start = self.values(result) if values is None else self.worded[1](values)
        return Form(self.section, kind, start, t, leading=self.leading)

    def more(self, form: Form, result: Result) -> Group:
        """The boxes that are folded away."""
        return taken_by([result.model], form.rest()) if self.section == "advice" else form.rest()

    def method(self, source: str) -> str:
        """The name of what makes its result, from that of its source."""
        return self.function if self.function in registry.EVALUATIONS else source


def _is_advised(result: Result) -> bool:
    return gives_advice(result.model) and Advice.find(result) is not None


def _is_comparison(result: Result) -> bool:
    return Comparison.find(result) is not None


STEPS = [
    Step(
        "advise",
        "Advice from the same fit",
        "Gives the TAC under another rule, other points or another forecast, without a refit.",
        "Give the advice",
        lambda result: gives_advice(result.model) and result.converged,
        "advice",
        FIRST,
        AdviceSettings,
        values=lambda result: as_section(settings_behind(result)),
    ),
    Step(
        "backtest",
        "Back-test",
        (
            "Redoes the advice of past years with what was known then, and allows for "
            "its misses in the risk. An assessment includes this unless it was switched"
            " off."
        ),
        "Start the back-test",
        _is_advised,
        "diagnostics",
        ["backtest"],
        DiagnosticSettings,
        only=True,
    ),
    Step(
        "sensitivity",
        registry.title_of("sensitivity"),
        (
            "Refits with one assumption changed at a time, and gives each run's stock, "
            "reference points and TAC."
        ),
        "Start the runs",
        lambda result: _is_advised(result) and can_refit(result.model),
        "sensitivity",
        list(Sensitivities.model_fields),
        Sensitivities,
        only=True,
        worded=(as_runs, as_boxes),
    ),
    Step(
        "advise",
        "One TAC from these runs",
        (
            "Pools the forecasts of the compared runs, and shows what each one's TAC "
            "would do if another were right."
        ),
        "Give one TAC",
        _is_comparison,
        "compare",
        ["weights"],
        only=True,
    ),
    Step(
        "mse",
        registry.title_of("mse"),
        "Simulates the stock, its surveys, its assessment and the rule for years ahead, and gives "
        "the rule's catch and risk.",
        "Start the test",
        lambda result: _is_advised(result) or _is_comparison(result),
        "mse",
        ["ftarget", "btrigger", "estimator", "replicates", "years"],
    ),
    Step(
        "tune",
        "Search SAM's configuration",
        (
            "Tries other variances, correlations and catchabilities, and keeps each "
            "change that the data support."
        ),
        "Start the search",
        lambda result: isinstance(result.settings, SamSettings),
        "tune",
        ["search", "criterion", "unseen_years"],
        TuneSettings,
        values=lambda _: {"search": "all"},
    ),
]


def steps_for(result: Result) -> dict[str, Step]:
    return {step.function: step for step in STEPS if step.applies(result)}


def kind_of(run: Run) -> str:
    """What a run is, as a label."""
    # A comparison and a fit each have their own step ``advise``.
    steps = [s for s in STEPS if (s.section == "compare") == (run.method == "compare")]
    titles = {step.function: step.title for step in steps if run.parent}
    return titles.get(run.function) or registry.title_of(run.method)
