"""What each of R's parameters is in words, and its value on the scale of those words."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from baranov.models.sam.settings import Recruitment


class Meaning(NamedTuple):
    """``natural`` is monotonic, so it carries an interval over too."""

    words: str
    natural: Callable[[Any], Any] = np.exp


def _share(logit: Any) -> Any:
    return 1 / (1 + np.exp(-logit))


_AS_ESTIMATED = Meaning("Coefficient, as estimated", np.positive)
_FAMILIES = {
    "logFpar": Meaning("Catchability"),
    "logQpow": Meaning("Power of the numbers in an index"),
    "logSdLogFsta": Meaning("SD of the yearly steps in log F"),
    "logSdLogN": Meaning("SD of the process noise in log N"),
    "logSdLogP": Meaning("SD of the steps in the components' shares", lambda x: np.exp(2 * x)),
    "logSdLogObs": Meaning("SD of log observations"),
    "logSdLogTotalObs": Meaning("SD of the log of the observed total"),
    "transfIRARdist": Meaning("Correlation with the next age", lambda x: 0.5 ** np.exp(x)),
    "itrans_rho": Meaning("Correlation of the steps in F between ages", np.tanh),
    "rhop": Meaning("Correlation between components", np.positive),
    "logScale": Meaning("True catch over reported catch"),
    "logitReleaseSurvival": Meaning("Survival of tagged fish at release", _share),
    "logitRecapturePhi": Meaning("Mean of recaptures over their variance", _share),
    "sepFlogitRho": Meaning("Autocorrelation of a factor of separable F", np.tanh),
    "sepFlogSd": Meaning("SD of a factor of separable F"),
    "predVarObs": Meaning("Power of the mean in the variance", lambda x: 1 + np.exp(x)),
    "logXtraSd": Meaning("Factor on the SD of log observations"),
    "initF": Meaning("Expected F of the first year"),
    "initN": Meaning("Expected numbers of the first year"),
    "meanLogSW": Meaning("Typical stock weight, kg"),
    "meanLogCW": Meaning("Typical catch weight, kg"),
    "meanLogNM": Meaning("Typical natural mortality"),
    "meanLogitMO": Meaning("Typical share mature", _share),
    "logSdMO": Meaning("Precision of observed maturity", lambda x: 1000 * _share(x)),
    **dict.fromkeys(
        ("logSdLogSW", "logSdLogCW", "logSdLogNM"), Meaning("SD of the log of observed biology")
    ),
    **dict.fromkeys(
        ("logPhiSW", "logPhiCW", "logPhiMO", "logPhiNM"), Meaning("Smoothness of the biology")
    ),
    **dict.fromkeys(
        ("logSdProcLogSW", "logSdProcLogCW", "logSdProcLogitMO", "logSdProcLogNM"),
        Meaning("SD of the process noise in biology"),
    ),
}
_LEVEL = Meaning("Typical recruitment, thousands")
_SLOPE = Meaning("Recruits per tonne of a small SSB, thousands")
_DENSITY_DEPENDENT = (_SLOPE, Meaning("Density dependence, per tonne of SSB"))
_BEND, _ROUNDING = Meaning("SSB at the bend, t"), Meaning("Smoothness of the bend")
_SCALE, _POWER = Meaning("Scale of recruitment"), Meaning("Power of SSB")
_DECLINE = Meaning("Power of the density dependence")
_RECRUITMENT = {
    Recruitment.RICKER: _DENSITY_DEPENDENT,
    Recruitment.BEVERTON_HOLT: _DENSITY_DEPENDENT,
    Recruitment.HOCKEY_STICK: (_LEVEL, _BEND),
    Recruitment.LOGISTIC_HOCKEY_STICK: (_SLOPE, _BEND, _ROUNDING),
    Recruitment.BENT_HYPERBOLA: (
        _BEND,
        Meaning("Recruits per tonne below a sharp bend, thousands", lambda x: 2 * np.exp(x)),
        _ROUNDING,
    ),
    Recruitment.POWER_BELOW_ONE: (_SCALE, Meaning(_POWER.words, _share)),
    Recruitment.POWER_ABOVE_ONE: (_SCALE, Meaning(_POWER.words, lambda x: 1.0001 + np.exp(x))),
    Recruitment.SHEPHERD: (_SLOPE, _BEND, _DECLINE),
    Recruitment.DERISO: (*_DENSITY_DEPENDENT, _DECLINE),
    Recruitment.SAILA_LORDA: (_SCALE, _DENSITY_DEPENDENT[1], _POWER),
    Recruitment.SIGMOID_BEVERTON_HOLT: (_SCALE, Meaning("Density dependence"), _POWER),
    Recruitment.CONSTANT: (_LEVEL,),
    Recruitment.AR1: (_LEVEL, Meaning("Autocorrelation of recruitment", lambda x: np.tanh(x / 2))),
}


def meaning_of(name: str, index: int, recruitment: Recruitment) -> Meaning:
    if name == "rec_pars" and recruitment in _RECRUITMENT:
        return _RECRUITMENT[recruitment][: index + 1][-1]
    return _FAMILIES.get(name, _AS_ESTIMATED)


def on_natural_scale(parameters: pd.DataFrame, recruitment: Recruitment) -> pd.DataFrame:
    """With ``words``, and ``value`` with the limits that 1.96 standard errors either way give."""
    rows = []
    for parameter in parameters.to_dict("records"):
        words, natural = meaning_of(parameter["name"], parameter["index"], recruitment)
        margins = np.array([-1.96, 1.96]) * parameter.get("sd", np.nan)
        with np.errstate(over="ignore"):
            ends = natural(parameter["estimate"] + margins)
            rows.append((words, natural(parameter["estimate"]), ends.min(), ends.max()))
    columns = ["words", "value", "value_low", "value_high"]
    return parameters.join(pd.DataFrame(rows, parameters.index, columns))
