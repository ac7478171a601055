"""Finds a model by the name that its results are stored under."""

from importlib import import_module

from baranov.data.result import Model
from baranov.errors import InputError

_MODULES = {
    "sam": "baranov.models.sam.model",
    "xsa": "baranov.models.xsa.model",
    "tisvpa": "baranov.models.tisvpa.model",
    "production": "baranov.models.production.model",
    "cohorts": "baranov.models.cohorts.model",
    "tac": "baranov.advice.tac.model",
    "compare": "baranov.diagnostics.comparison",
}


def model_named(name: str) -> Model:
    """The ``MODEL`` of that name. Its module is imported only now."""
    if name not in _MODULES:
        raise InputError(f"there is no model '{name}'; the models are {', '.join(_MODULES)}")
    model: Model = import_module(_MODULES[name]).MODEL
    return model
