"""Every model, evaluation, control rule and kind of data, a line each.

Commands, settings, forms and report sections follow from these. Nothing is imported until it is
needed, so that the command line starts at once.
"""

from importlib import import_module
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any, NamedTuple

from baranov.errors import refusal

if TYPE_CHECKING:
    from baranov.advice.rules.rule import ControlRule
    from baranov.data.result import Method, Model


class Entry(NamedTuple):
    """What is known of a model before its module, which holds the ``MODEL``, is imported.

    Attributes:
        takes: The names of its data type, and of those that this is ``MADE_FROM``.
        shares_fit: Whether one fit keeps several cores busy, so that its command starts a helper.
    """

    module: str
    title: str
    takes: tuple[str, ...] = ()
    shares_fit: bool = False


MODELS = {
    "sam": Entry("baranov.models.sam.model", "State-space assessment model (SAM)", ("Stock",)),
    "xsa": Entry("baranov.models.xsa.model", "Extended survivors analysis (XSA)", ("Stock",)),
    "tisvpa": Entry(
        "baranov.models.tisvpa.model", "Triple instantaneous separable VPA (TISVPA)", ("Stock",)
    ),
    "imported": Entry(
        "baranov.models.imported.model", "Assessment made elsewhere", ("AssessedStock",)
    ),
    "production": Entry(
        "baranov.models.production.model",
        "Ensemble of production models",
        ("CatchSeries",),
        shares_fit=True,
    ),
    "spict": Entry(
        "baranov.models.spict.model",
        "Surplus production model in continuous time (SPiCT)",
        ("TimedSeries", "CatchSeries"),
    ),
    "empirical": Entry(
        "baranov.models.empirical.model",
        "Empirical rules of ICES: rfb, rb and chr",
        ("CatchHistory", "CatchSeries"),
    ),
    "lengths": Entry(
        "baranov.models.lengths.model", "Length-based indicators and LBSPR", ("LengthFrequencies",)
    ),
    "survey": Entry(
        "baranov.models.survey.model",
        "Harvest rate on a survey's biomass",
        ("SurveyBiomass", "CatchSeries"),
    ),
    "depletion": Entry(
        "baranov.models.depletion.model",
        "Depletion within a season: Leslie and DeLury",
        ("SeasonCatches",),
    ),
    "catch-only": Entry(
        "baranov.models.production.catch_only.model",
        "Production models on catches alone",
        ("Catches",),
    ),
    "cohorts": Entry(
        "baranov.models.cohorts.model", "Two-stage Bayesian cohort model", ("CohortData",)
    ),
    "tac": Entry("baranov.models.tac.model", "Optimised total allowable catch", ("InlandStock",)),
}
"""A kind of data's first model is its default."""

EVALUATIONS = {
    "mse": Entry("baranov.evaluation.mse.model", "Closed-loop test of control rules"),
    "sensitivity": Entry("baranov.evaluation.sensitivity.model", "Sensitivity runs"),
    "compare": Entry("baranov.evaluation.compare.model", "Comparison of fits"),
}
"""What works on results. Each module holds an ``EVALUATION``."""

RULES = {
    "ices": "baranov.advice.rules.ices:ICES",
    "production": "baranov.advice.rules.ices:PRODUCTION",
    "babayan": "baranov.advice.rules.babayan:RULE",
    "cod": "baranov.advice.rules.cod:RULE",
    "escapement": "baranov.advice.rules.escapement:RULE",
    "a": "baranov.advice.rules.ices:A",
    "b": "baranov.advice.rules.ices:B",
    "c": "baranov.advice.rules.ices:C",
}


class DataEntry(NamedTuple):
    """How a kind of data is read and shown: functions in `io.readers` and `report.inputs`."""

    read_by: str
    shown_by: str | None = None

    @property
    def reader(self) -> Any:
        return resolve_name(f"baranov.io.readers.{self.read_by}")

    @property
    def sections(self) -> Any:
        return self.shown_by and resolve_name(f"baranov.report.inputs.{self.shown_by}")


DATA = {
    "Stock": DataEntry("stock.read:read_stock", "stock:sections"),
    "AssessedStock": DataEntry("assessed:read_assessed", "stock:sections"),
    "CatchSeries": DataEntry("series:read_series", "tables:series"),
    "TimedSeries": DataEntry("timed:read_timed"),
    "CohortData": DataEntry("cohorts:read_cohorts", "tables:cohorts"),
    "InlandStock": DataEntry("inland:read_inland", "tables:inland"),
    "LengthFrequencies": DataEntry("data_limited.lengths:read_lengths", "data_limited:lengths"),
    "CatchHistory": DataEntry("data_limited.history:read_history", "data_limited:history"),
    "SurveyBiomass": DataEntry("data_limited.one_series:read_survey_biomass", "tables:as_read"),
    "Catches": DataEntry("data_limited.one_series:read_catches", "tables:as_read"),
    "SeasonCatches": DataEntry("data_limited.seasons:read_seasons", "tables:as_read"),
}
"""By the name of its class in `baranov.data`, which answers for all else about it."""


def rule_named(name: str) -> "ControlRule":
    rule: ControlRule = resolve_name(RULES[name])
    return rule


def method_named(name: str) -> "Method":
    """A model or an evaluation."""
    if name not in EVALUATIONS:
        return model_named(name)
    evaluation: Method = import_module(EVALUATIONS[name].module).EVALUATION
    return evaluation


def model_named(name: str) -> "Model":
    if name not in MODELS:
        raise refusal("no-such-model", name=name, known=", ".join(MODELS))
    model: Model = import_module(MODELS[name].module).MODEL
    return model


def names_for(data_type: type) -> list[str]:
    """The models that take this kind of data, the default first."""
    kinds = {kind.__name__ for kind in data_type.__mro__}
    return [name for name, entry in MODELS.items() if kinds.intersection(entry.takes)]


def models_for(data_type: type) -> list["Model"]:
    return [model_named(name) for name in names_for(data_type)]


def title_of(name: str) -> str:
    entry = (MODELS | EVALUATIONS).get(name)
    return entry.title if entry else name


def sections() -> tuple[str, ...]:
    """The headings of a settings file: the inputs, each model, and the steps after a fit."""
    return ("inputs", *MODELS, *EVALUATIONS, "advice", "diagnostics", "tune")
