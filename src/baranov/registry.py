"""The models, from which commands, settings sections and the choices of `assess` follow."""

from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple

from baranov.errors import refusal

if TYPE_CHECKING:
    from baranov.data.result import Model


class Entry(NamedTuple):
    """What is known of a model before its module, which holds the ``MODEL``, is imported.

    Attributes:
        takes: The names of its data type, and of those that this is ``MADE_FROM``.
        shares_fit: Whether one fit keeps several cores busy, so that its command starts a helper.
    """

    module: str
    title: str
    takes: tuple[str, ...]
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
    "cohorts": Entry(
        "baranov.models.cohorts.model", "Two-stage Bayesian cohort model", ("CohortData",)
    ),
    "tac": Entry("baranov.models.tac.model", "Optimised total allowable catch", ("InlandStock",)),
    "mse": Entry("baranov.evaluation.mse.model", "Closed-loop test of control rules", ("Tested",)),
    "compare": Entry("baranov.evaluation.compare.model", "Comparison of fits", ("Compared",)),
}
"""A kind of data's first model is its default."""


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
    return MODELS[name].title if name in MODELS else name


def sections() -> tuple[str, ...]:
    """The headings of a settings file: the inputs, each model, and the steps after a fit."""
    return ("inputs", *MODELS, "advice", "diagnostics", "tune")
