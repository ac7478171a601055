from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from baranov.api.compare import compare
from baranov.api.methods import sam
from baranov.diagnostics.retrospective import retrospective
from baranov.errors import InputError
from baranov.evaluation.compare.likelihoods import is_nested, same_data
from baranov.models.sam.defaults import resolved
from baranov.models.sam.settings import SamSettings
from baranov.models.sam.simulate import simulated_stock
from baranov.parallel.map import Workers
from tests.diagnostics.toy import toy

SERIAL = Workers(1)
NO_REFITS = {"retro": 0, "weight_years": 0, "advice": False}
RISING = {"A": np.arange(1.0, 13)}


@pytest.fixture(scope="module")
def base():
    return sam(simulated_stock(years=20), intervals=False)


def catch(**settings):
    return {"fleets": {"Catch": settings}}


def winter(**settings):
    return {"fleets": {"Winter survey": settings}}


def configured(fit, changes, parameters):
    """The fit with other settings and a count of parameters; nesting needs no more."""
    settings = resolved(SamSettings.parse(changes), fit.data)
    return replace(fit, settings=settings).extended(values={"n_parameters": parameters})


def test_nested_fits_get_a_likelihood_ratio_test_whatever_their_order_and_names(base):
    full = sam(replace(base.data, name="Renamed"), catch(variance=["2", "3"]), intervals=False)
    result = compare({"full": full, "simple": base}, NO_REFITS)
    statistic = 2 * (base.values["nll"] - full.values["nll"])
    [row] = result.tables["likelihood_ratios"].values.tolist()
    assert row == ["simple", "full", statistic, 2, pytest.approx(stats.chi2.sf(statistic, 2))]
    overview = result.tables["comparison"]
    assert overview["delta_aic"].diff()[1] == pytest.approx(statistic - 4)
    assert result.warnings == ()


def test_aic_is_not_compared_across_different_data(base):
    other = base.refit(base.data.without("Autumn survey"))
    result = compare([base, other], NO_REFITS)
    assert result.tables["comparison"]["delta_aic"].isna().all()
    assert result.tables["likelihood_ratios"].empty
    assert "AIC is not compared between '1. sam' and '2. sam'" in result.warnings[0]


def test_a_changed_or_modelled_table_makes_other_data_but_an_assumed_m_does_not(base):
    mortality = base.data.natural_mortality
    data = replace(base.data, natural_mortality=mortality.with_values(mortality.values + 0.01))
    assert same_data(base, replace(base, data=data))
    modelled = configured(base, {"natural_mortality": {}}, 99)
    assert not same_data(modelled, replace(modelled, data=data))
    weights = replace(base.data, stock_weight=data.natural_mortality)
    assert not same_data(base, replace(base, data=weights))
    assert not same_data(base, configured(base, {"stock_weight": {}}, 99))


FIXED = {"constraints": [{"name": "itrans_rho", "value": 1.0}]}


@pytest.mark.parametrize(
    ("simple", "full", "nested"),
    [
        (catch(variance=["2-3"]), catch(variance=["2", "3", "4-6"]), True),
        (catch(variance=["2-3"]), catch(variance=["2", "3-4", "5-6"]), False),
        ({}, winter(power=["2"]) | {"fbar_ages": (3, 4)}, True),
        (winter(power=["2"]), winter(power=["3", "4"]), False),
        ({}, winter(correlation="ar1"), True),
        (winter(correlation="ar1"), winter(correlation="unstructured"), True),
        (winter(correlation="ar1"), winter(variance=["2", "3"]), False),
        (catch(f_correlation="independent"), {}, True),
        (catch(f_correlation="equal"), catch(variance=["2"]), False),
        ({}, {"recruitment": "ricker"}, False),
        ({}, catch(fishing_mortality=["9", "10"], variance=["2"]), False),
        (FIXED, {}, True),
        ({}, FIXED | catch(variance=["2", "3"]), False),
    ],
)
def test_nesting_is_read_from_the_settings(base, simple, full, nested):
    assert is_nested(configured(base, simple, 20), configured(base, full, 30)) is nested


def test_a_fuller_fit_that_is_worse_gets_a_warning_and_no_p(base):
    full = configured(base, catch(variance=["2"]), 99).extended(values={"nll": 1e4})
    result = compare([base, full], NO_REFITS)
    assert result.tables["likelihood_ratios"]["p"].isna().all()
    assert "local optimum" in result.warnings[0]


def test_every_fit_gets_rho_over_the_same_peels_and_a_weight():
    stored = retrospective(toy(RISING), 1, workers=SERIAL)
    result = compare({"a": stored, "b": toy(RISING, scale=2)}, workers=SERIAL, retro=3)
    overview = result.tables["comparison"]
    assert list(overview["years_compared"]) == ["2009-2011"] * 2
    assert list(overview["rho_biomass"]) == pytest.approx([5.5 / 6.5 - 1] * 2)
    assert result.values["weights"] == pytest.approx({"a": 0.5, "b": 0.5})


def test_fits_that_share_no_index_or_did_not_converge_are_still_shown(base):
    fits = {"sam": base, "toy": toy(RISING), "stalled": toy(RISING, stalls_in=2012)}
    result = compare(fits, workers=SERIAL, retro=0)
    assert set(result.tables["comparison_series"]["fit"]) == set(fits)
    assert not result.converged and np.isnan(result.tables["comparison"]["aic"][2])
    assert "'stalled' did not converge" in result.warnings[0]
    assert "not weighted" in result.warnings[-1]


def test_what_cannot_be_compared_is_refused(base, tmp_path):
    comparison = compare([base, base], NO_REFITS)
    refused = {
        "two or more": [base],
        "no series": [base, comparison],
        "not a result folder": [base, tmp_path],
        "not int": [base, 3],
    }
    for cause, results in refused.items():
        with pytest.raises(InputError, match=cause):
            compare(results)
    with pytest.raises(InputError, match="cannot be refitted"):
        comparison.refit()
