"""Fish stock assessment and catch advice. Only the names in ``__all__`` are public."""

from importlib import import_module
from typing import TYPE_CHECKING

from baranov.display import Shown

__version__ = "1.2.0"

if TYPE_CHECKING:
    from baranov.api.advice import advise, forecast
    from baranov.api.assess import assess
    from baranov.api.backtest import backtest
    from baranov.api.check import check
    from baranov.api.compare import compare
    from baranov.api.diagnostics import diagnose
    from baranov.api.example import example
    from baranov.api.export import export
    from baranov.api.figures import figures
    from baranov.api.inputs import read_stock
    from baranov.api.methods import (
        catch_only,
        cohorts,
        depletion,
        empirical,
        lengths,
        production,
        sam,
        sam_settings,
        spict,
        survey,
        tac,
        tisvpa,
        xsa,
    )
    from baranov.api.mse import mse
    from baranov.api.sensitivity import sensitivity
    from baranov.api.storage import load, save
    from baranov.api.tune import tune
    from baranov.api.update import update
    from baranov.api.verify import verify
    from baranov.data.catch_history import CatchHistory
    from baranov.data.catches import Catches
    from baranov.data.cohorts import CohortData
    from baranov.data.fleet import Fleet, FleetKind
    from baranov.data.inland import InlandStock
    from baranov.data.lengths import LengthFrequencies
    from baranov.data.result import Result
    from baranov.data.seasons import SeasonCatches
    from baranov.data.series import CatchSeries
    from baranov.data.stock import Stock
    from baranov.data.survey_biomass import SurveyBiomass
    from baranov.data.table import AgeTable
    from baranov.errors import InputError
    from baranov.parallel.map import Workers

__all__ = [
    "AgeTable",
    "CatchHistory",
    "CatchSeries",
    "Catches",
    "CohortData",
    "Fleet",
    "FleetKind",
    "InlandStock",
    "InputError",
    "LengthFrequencies",
    "Result",
    "SeasonCatches",
    "Stock",
    "SurveyBiomass",
    "Workers",
    "advise",
    "assess",
    "backtest",
    "catch_only",
    "check",
    "cohorts",
    "compare",
    "depletion",
    "diagnose",
    "empirical",
    "example",
    "export",
    "figures",
    "forecast",
    "lengths",
    "load",
    "mse",
    "production",
    "read_stock",
    "sam",
    "sam_settings",
    "save",
    "sensitivity",
    "spict",
    "survey",
    "tac",
    "tisvpa",
    "tune",
    "update",
    "verify",
    "xsa",
]

# Each name's module is imported on first use, so that `baranov --help` is instant. The others
# are in the module of their own name under `baranov.api`.
_ELSEWHERE = {
    "AgeTable": "data.table",
    "CatchHistory": "data.catch_history",
    "CatchSeries": "data.series",
    "Catches": "data.catches",
    "SeasonCatches": "data.seasons",
    "SurveyBiomass": "data.survey_biomass",
    "CohortData": "data.cohorts",
    "Fleet": "data.fleet",
    "FleetKind": "data.fleet",
    "InlandStock": "data.inland",
    "InputError": "errors",
    "LengthFrequencies": "data.lengths",
    "Result": "data.result",
    "Stock": "data.stock",
    "Workers": "parallel.map",
    "advise": "api.advice",
    "forecast": "api.advice",
    "diagnose": "api.diagnostics",
    "load": "api.storage",
    "read_stock": "api.inputs",
    "save": "api.storage",
    **dict.fromkeys(("sam", "sam_settings", "xsa", "tisvpa"), "api.methods"),
    **dict.fromkeys(("empirical", "lengths", "survey", "depletion", "catch_only"), "api.methods"),
    **dict.fromkeys(("production", "spict", "cohorts", "tac"), "api.methods"),
}

Shown.html_of = lambda shown: import_module("baranov.api.figures").notebook_html(shown)

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'baranov' has no attribute '{name}'")
        return getattr(import_module(f"baranov.{_ELSEWHERE.get(name, f'api.{name}')}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
