"""The models, from which commands, settings sections and the choices of `assess` follow."""

from importlib import import_module
from typing import TYPE_CHECKING

from baranov.errors import refusal

if TYPE_CHECKING:
    from baranov.data.result import Model

MODELS = {
    "sam": ("baranov.models.sam.model", "State-space assessment model (SAM)"),
    "xsa": ("baranov.models.xsa.model", "Extended survivors analysis (XSA)"),
    "tisvpa": ("baranov.models.tisvpa.model", "Triple instantaneous separable VPA (TISVPA)"),
    "imported": ("baranov.models.imported.model", "Assessment made elsewhere"),
    "production": ("baranov.models.production.model", "Ensemble of production models"),
    "spict": ("baranov.models.spict.model", "Surplus production model in continuous time (SPiCT)"),
    "empirical": ("baranov.models.empirical.model", "Empirical rules of ICES: rfb, rb and chr"),
    "lengths": ("baranov.models.lengths.model", "Length-based indicators and LBSPR"),
    "cohorts": ("baranov.models.cohorts.model", "Two-stage Bayesian cohort model"),
    "tac": ("baranov.models.tac.model", "Optimised total allowable catch"),
    "mse": ("baranov.models.mse.model", "Closed-loop test of control rules"),
    "compare": ("baranov.models.comparison.model", "Comparison of fits"),
}
"""The module that holds each ``MODEL``, and its title. A kind of data's first is its default.

The title is here so that listing the models imports none of them.
"""


def model_named(name: str) -> "Model":
    if name not in MODELS:
        raise refusal("no-such-model", name=name, known=", ".join(MODELS))
    model: Model = import_module(MODELS[name][0]).MODEL
    return model


def models_for(data_type: type) -> list["Model"]:
    """The models that take this kind of data, the default first."""
    return [
        model
        for model in map(model_named, MODELS)
        if issubclass(data_type, (model.data_type, *getattr(model.data_type, "MADE_FROM", ())))
    ]


def title_of(name: str) -> str:
    return MODELS[name][1] if name in MODELS else name


def sections() -> tuple[str, ...]:
    """The headings of a settings file: the inputs, each model, and the steps after a fit."""
    return ("inputs", *MODELS, "advice", "diagnostics", "tune")
