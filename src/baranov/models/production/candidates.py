"""From the names and functions in the settings to candidate models."""

from baranov.errors import refusal
from baranov.models.production import surplus
from baranov.models.production.deriso_schnute import DerisoSchnute
from baranov.models.production.dynamics import Candidate
from baranov.models.production.settings import BUILT_IN, ProductionSettings, name_of


def candidates_of(settings: ProductionSettings) -> list[Candidate]:
    """The built-in candidates in their usual order, then the user's."""
    names = [name_of(model) for model in settings.models]
    ordered = [name for name in BUILT_IN if name in names]
    ordered += [name for name in names if name not in BUILT_IN]
    if lacks_growth(settings):
        ordered.remove("deriso_schnute")
    if not ordered:
        raise refusal("growth-settings-missing")
    return [candidate_named(name, settings) for name in ordered]


def lacks_growth(settings: ProductionSettings) -> bool:
    """Whether Deriso–Schnute was asked for without what it needs."""
    return "deriso_schnute" in settings.models and settings.rho is None


def candidate_named(name: str, settings: ProductionSettings) -> Candidate:
    for model in settings.models:
        if callable(model) and name_of(model) == name:
            return surplus.from_function(model)
    if name in surplus.CURVES:
        return surplus.CURVES[name]
    rho, omega, age = settings.rho, settings.omega, settings.recruitment_age
    if name == "deriso_schnute" and rho is not None and omega is not None and age is not None:
        return DerisoSchnute(rho, omega, age)
    raise refusal("no-such-production-model", name=name, known=", ".join(BUILT_IN))
