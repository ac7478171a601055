"""What each of R's parameters is in words, and its value on the scale of those words."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import expit

from baranov.models.sam.settings import Recruitment


class Meaning(NamedTuple):
    """``natural`` is monotonic, so it carries an interval over too."""

    words: str
    natural: Callable[[Any], Any] = np.exp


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
    "logitReleaseSurvival": Meaning("Survival of tagged fish at release", expit),
    "logitRecapturePhi": Meaning("Mean of recaptures over their variance", expit),
    "sepFlogitRho": Meaning("Autocorrelation of a factor of separable F", np.tanh),
    "sepFlogSd": Meaning("SD of a factor of separable F"),
    "predVarObs": Meaning("Power of the mean in the variance", lambda x: 1 + np.exp(x)),
    "logXtraSd": Meaning("Factor on the SD of log observations"),
    "initF": Meaning("Expected F of the first year"),
    "initN": Meaning("Expected numbers of the first year"),
    "meanLogSW": Meaning("Typical stock weight, kg"),
    "meanLogCW": Meaning("Typical catch weight, kg"),
    "meanLogNM": Meaning("Typical natural mortality"),
    "meanLogitMO": Meaning("Typical share mature", expit),
    "logSdMO": Meaning("Precision of observed maturity", lambda x: 1000 * expit(x)),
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
_DENSITY_DEPENDENT = (
    Meaning("Recruits per tonne of a small SSB, thousands"),
    Meaning("Density dependence, per tonne of SSB"),
)
_RECRUITMENT = {
    Recruitment.RICKER: _DENSITY_DEPENDENT,
    Recruitment.BEVERTON_HOLT: _DENSITY_DEPENDENT,
    Recruitment.HOCKEY_STICK: (_LEVEL, Meaning("SSB at the bend, t")),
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
    for own in parameters.to_dict("records"):
        words, natural = meaning_of(own["name"], own["index"], recruitment)
        with np.errstate(over="ignore"):
            ends = natural(own["estimate"] + np.array([-1.96, 1.96]) * own.get("sd", np.nan))
            rows.append((words, natural(own["estimate"]), ends.min(), ends.max()))
    columns = ["words", "value", "value_low", "value_high"]
    return parameters.join(pd.DataFrame(rows, parameters.index, columns))
