import numpy as np
import pandas as pd
import pytest

from baranov.language import Translator
from baranov.models.sam import meanings
from baranov.models.sam.curves import CURVES
from baranov.models.sam.settings import Recruitment


def natural(name, estimates, recruitment=Recruitment.RANDOM_WALK):
    rows = {"name": name, "index": range(len(estimates)), "estimate": estimates, "sd": 0.1}
    return meanings.on_natural_scale(pd.DataFrame(rows), recruitment)


def test_values_and_limits_are_on_the_natural_scale():
    sd = natural("logSdLogObs", [np.log(0.2)]).iloc[0]
    assert (sd.value, sd.value_low, sd.value_high) == pytest.approx((0.2, 0.1644, 0.2433), abs=1e-4)
    rho = natural("transfIRARdist", [np.log(2)]).iloc[0]
    assert rho.value_low < rho.value < rho.value_high and rho.value == pytest.approx(0.25)


@pytest.mark.parametrize(
    ("kind", "curve"),
    [
        (Recruitment.RICKER, lambda a, b, ssb: a * ssb * np.exp(-b * ssb)),
        (Recruitment.BEVERTON_HOLT, lambda a, b, ssb: a * ssb / (1 + b * ssb)),
        (Recruitment.HOCKEY_STICK, lambda level, bend, ssb: level * min(ssb / bend, 1)),
        (Recruitment.POWER_BELOW_ONE, lambda a, power, ssb: a * ssb**power),
        (Recruitment.POWER_ABOVE_ONE, lambda a, power, ssb: a * ssb**power),
        (Recruitment.SHEPHERD, lambda a, bend, g, ssb: a * ssb / (1 + (ssb / bend) ** g)),
        (Recruitment.DERISO, lambda a, b, g, ssb: a * ssb / (1 + b * g * ssb) ** g),
        (Recruitment.SAILA_LORDA, lambda a, b, g, ssb: a * ssb**g * np.exp(-b * ssb)),
        (Recruitment.SIGMOID_BEVERTON_HOLT, lambda a, b, g, ssb: a * ssb**g / (1 + b * ssb**g)),
        (Recruitment.LOGISTIC_HOCKEY_STICK, lambda a, bend, _, ssb: a * min(ssb, bend)),
        (Recruitment.BENT_HYPERBOLA, lambda bend, a, _, ssb: a * min(ssb, bend)),
    ],
)
def test_the_recruitment_shown_is_the_models(kind, curve):
    is_rounded = kind in (Recruitment.LOGISTIC_HOCKEY_STICK, Recruitment.BENT_HYPERBOLA)
    estimates = np.array([0.7, 0.3, -12 if is_rounded else 0.4])[: CURVES[kind].size]
    for ssb in (0.2, 5.0):
        fitted = np.exp(CURVES[kind].log_recruits(np.log(ssb), estimates, np))
        assert curve(*natural("rec_pars", estimates, kind)["value"], ssb) == pytest.approx(fitted)


def test_every_meaning_has_its_russian():
    t = Translator("ru")
    for kind in Recruitment:
        for name in (*meanings._FAMILIES, "rec_pars"):
            for words in natural(name, [0.0, 0.0, 0.0], kind)["words"]:
                t.label(words)
    assert t.missing == set()
