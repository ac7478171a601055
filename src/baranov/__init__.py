"""Fish stock assessment and catch advice. Only the names in ``__all__`` are public."""

from importlib import import_module
from typing import TYPE_CHECKING

from baranov.display import Shown

__version__ = "1.2.0"

if TYPE_CHECKING:
    from baranov.api.advice import advise as advise
    from baranov.api.advice import forecast as forecast
    from baranov.api.assess import assess as assess
    from baranov.api.backtest import backtest as backtest
    from baranov.api.check import check as check
    from baranov.api.compare import compare as compare
    from baranov.api.diagnostics import diagnose as diagnose
    from baranov.api.example import example as example
    from baranov.api.export import export as export
    from baranov.api.figures import figures as figures
    from baranov.api.inputs import read_stock as read_stock
    from baranov.api.methods import catch_only as catch_only
    from baranov.api.methods import cohorts as cohorts
    from baranov.api.methods import depletion as depletion
    from baranov.api.methods import empirical as empirical
    from baranov.api.methods import lengths as lengths
    from baranov.api.methods import production as production
    from baranov.api.methods import sam as sam
    from baranov.api.methods import sam_settings as sam_settings
    from baranov.api.methods import spict as spict
    from baranov.api.methods import survey as survey
    from baranov.api.methods import tac as tac
    from baranov.api.methods import tisvpa as tisvpa
    from baranov.api.methods import xsa as xsa
    from baranov.api.mse import mse as mse
    from baranov.api.sensitivity import sensitivity as sensitivity
    from baranov.api.storage import load as load
    from baranov.api.storage import save as save
    from baranov.api.tune import tune as tune
    from baranov.api.update import update as update
    from baranov.api.verify import verify as verify
    from baranov.data.catch_history import CatchHistory as CatchHistory
    from baranov.data.catches import Catches as Catches
    from baranov.data.cohorts import CohortData as CohortData
    from baranov.data.fleet import Fleet as Fleet
    from baranov.data.fleet import FleetKind as FleetKind
    from baranov.data.inland import InlandStock as InlandStock
    from baranov.data.lengths import LengthFrequencies as LengthFrequencies
    from baranov.data.result import Result as Result
    from baranov.data.seasons import SeasonCatches as SeasonCatches
    from baranov.data.series import CatchSeries as CatchSeries
    from baranov.data.stock import Stock as Stock
    from baranov.data.survey_biomass import SurveyBiomass as SurveyBiomass
    from baranov.data.table import AgeTable as AgeTable
    from baranov.errors import InputError as InputError
    from baranov.parallel.map import Workers as Workers

# Each name's module is imported on first use, so that `baranov --help` is instant.
_STEPS = "assess backtest check compare example export figures mse sensitivity tune update verify"
_NAMES_IN = {
    **{f"api.{name}": name for name in _STEPS.split()},
    "api.methods": "sam sam_settings xsa tisvpa production spict cohorts tac "
    "empirical lengths survey depletion catch_only",
    "api.advice": "advise forecast",
    "api.diagnostics": "diagnose",
    "api.inputs": "read_stock",
    "api.storage": "load save",
    "data.catch_history": "CatchHistory",
    "data.catches": "Catches",
    "data.cohorts": "CohortData",
    "data.fleet": "Fleet FleetKind",
    "data.inland": "InlandStock",
    "data.lengths": "LengthFrequencies",
    "data.result": "Result",
    "data.seasons": "SeasonCatches",
    "data.series": "CatchSeries",
    "data.stock": "Stock",
    "data.survey_biomass": "SurveyBiomass",
    "data.table": "AgeTable",
    "errors": "InputError",
    "parallel.map": "Workers",
}
_MODULE_OF = {name: module for module, names in _NAMES_IN.items() for name in names.split()}
__all__ = sorted(_MODULE_OF)

Shown.html_of = lambda shown: import_module("baranov.api.figures").notebook_html(shown)

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'baranov' has no attribute '{name}'")
        return getattr(import_module(f"baranov.{_MODULE_OF[name]}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
