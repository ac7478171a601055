"""The production ensemble as the Word report sets it out."""

from functools import partial

from baranov.data.result import Result
from baranov.report.method import Described, Equation


def _has_model(model: str, result: Result) -> bool:
    return model in set(result.tables["models"]["model"])


def _has_several(result: Result) -> bool:
    return len(result.tables["models"]) > 1


def _has_errors(kind: str, result: Result) -> bool:
    return bool(result.settings.errors == kind)


_STOCK = {"B_y": "the biomass at the start of year y", "Y_y": "the catch in weight"}
_LOGISTIC = {"r": "the growth rate of a small stock", "K": "the biomass without fishing"}
_NEW = {"a, b": "the new biomass per unit of a small stock, and its fall with density"}
_INDEX = {"I_y": "the index", "q": "its catchability", "ε_y": "a normal error of observation"}
_OBSERVED = _STOCK | _INDEX
_INDEX_LEAD = "Each index is in proportion to the biomass:"

METHOD = Described(
    "Production models describe the stock as one biomass, which grows and is fished. Biomass has "
    "a random change each year, and the indices have errors. Each model is fitted by maximum "
    "likelihood with a sigma-point Kalman filter, and several are averaged by their weights. F is "
    "the catch as a share of the biomass at the start of the year.",
    [
        Equation(
            "The model of Schaefer (1954):",
            r"B_{y+1} = B_y + r B_y (1 − \frac{B_y}{K}) − Y_y",
            _STOCK | _LOGISTIC,
            partial(_has_model, "schaefer"),
        ),
        Equation(
            "The model of Pella and Tomlinson (1969):",
            r"B_{y+1} = B_y + \frac{r}{p} B_y (1 − (\frac{B_y}{K})^p) − Y_y",
            _STOCK | _LOGISTIC | {"p": "the shape of the production curve"},
            partial(_has_model, "pella_tomlinson"),
        ),
        Equation(
            "Ricker's production model:",
            r"B_{y+1} = s B_y + a B_y e^{−b B_y} − Y_y",
            _STOCK | {"s": "the share that survives a year unfished"} | _NEW,
            partial(_has_model, "ricker"),
        ),
        Equation(
            "The model of Deriso and Schnute, with Ricker's recruitment:",
            r"B_{y+1} = (1 + ρ) s_y B_y − ρ s_y s_{y−1} B_{y−1} + R_{y+1} − ρ ω s_y R_y",
            _STOCK
            | {
                "s_y": "the share that survives both fishing and natural mortality",
                "R_y": "the biomass of the recruits",
                "ρ": "the coefficient of growth",
                "ω": "a fish's weight a year before recruitment, over that at recruitment",
            },
            partial(_has_model, "deriso_schnute"),
        ),
        Equation(_INDEX_LEAD, r"I_y = q B_y e^{ε_y}", _OBSERVED, partial(_has_errors, "lognormal")),
        Equation(_INDEX_LEAD, r"I_y = q B_y + ε_y", _OBSERVED, partial(_has_errors, "additive")),
        Equation(
            "A model's weight follows from Akaike's criterion, for its fit or for its forecasts:",
            r"w_i = \frac{e^{−\text{AIC}_i/2}}{\sum_j{e^{−\text{AIC}_j/2}}}",
            {"w_i": "the weight of model i"},
            _has_several,
        ),
    ],
    [
        "Schaefer, M. B. 1954. Some aspects of the dynamics of populations important to the "
        "management of the commercial marine fisheries. Bulletin of the Inter-American Tropical "
        "Tuna Commission 1: 27–56.",
        "Pella, J. J., and P. K. Tomlinson. 1969. A generalized stock production model. Bulletin "
        "of the Inter-American Tropical Tuna Commission 13: 419–496.",
    ],
)
