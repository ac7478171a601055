"""Peels and hindcasts start from the fit's own optima, and end where a new search would."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

from baranov.api.methods import production
from baranov.models.production import fits
from baranov.models.production.candidates import candidate_named
from baranov.models.production.genome import Genome
from baranov.models.production.observations import Observations
from benchmarks.production_stocks import simulate

STOCK = simulate("schaefer", 1, years=22)
SECOND = STOCK.biomass[:22] * np.random.default_rng(0).lognormal(0, 0.2, 22)
DATA = replace(
    STOCK.data,
    catch=np.append(1.01 * STOCK.data.catch.max(), STOCK.data.catch[1:]),
    indices={**STOCK.data.indices, "second": SECOND},
)


@pytest.fixture(scope="module")
def fit():
    return production(DATA, models="schaefer", shortened=2, intervals=False, workers=1)


@pytest.fixture
def no_search(monkeypatch):
    def refuse(*_):
        raise LookupError("searched anew")

    return lambda: monkeypatch.setattr(fits, "search", refuse)


@pytest.mark.parametrize("data", [DATA.peel(2), DATA.hide_indices(DATA.years[-2])])
def test_a_refit_ends_where_a_first_fit_does(fit, data, no_search):
    alone = replace(fit, solution=None).refit(data)
    no_search()
    refit = pickle.loads(pickle.dumps(fit)).refit(data)
    for column in ("year", "aic", "k"):
        found, expected = (each.tables["shortened_fits"][column] for each in (refit, alone))
        np.testing.assert_allclose(found, expected, rtol=1e-4)
    np.testing.assert_allclose(refit.summary["biomass"], alone.summary["biomass"], rtol=1e-4)


@pytest.mark.parametrize(
    ("data", "changes"),
    [
        (DATA.peel(3), {}),
        (DATA.without("second"), {}),
        (replace(DATA, indices=DATA.indices | {"second": SECOND[::-1]}), {}),
        (replace(DATA, catch=np.append(DATA.catch[:-2], [1, 1])), {}),
        (DATA, {"depletion": 0.8}),
    ],
)
def test_other_data_or_settings_are_searched_anew(fit, data, changes, no_search):
    no_search()
    with pytest.raises(Exception, match="searched anew"):
        fit.refit(data, fit.settings.changed(**changes))


@pytest.mark.parametrize(
    "changes", [{}, {"bounds": {"q.second": (0.1, 9)}}, {"errors": "additive"}]
)
def test_genes_come_back_from_the_users_units(fit, changes):
    settings = fit.settings.changed(**changes)
    genome = Genome(candidate_named("ricker", settings), Observations.of(DATA, 5), settings)
    genes = np.random.default_rng(1).uniform(genome.bounds.low, genome.bounds.high)
    values = genome.in_user_units(genome.decode(genes))
    np.testing.assert_allclose(genome.encode(values), genes, atol=1e-12)
