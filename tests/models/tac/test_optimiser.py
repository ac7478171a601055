from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from baranov.api.methods import tac
from baranov.data.inland import InlandStock
from baranov.errors import InputError
from baranov.models.tac import model
from baranov.models.tac.constraints import conflict
from baranov.models.tac.problem import Problem
from baranov.models.tac.region import Region
from baranov.models.tac.search import best_plan, local_search
from baranov.models.tac.settings import Constraint, TacSettings


def problem_of(stock, **changes):
    return Problem.of(stock, TacSettings(**changes))


def by_hand(stock, natural, fishing, years=2):
    """The paper's formulas, cell by cell: total numbers, biomass and yield by year."""
    n, w, totals = list(stock.numbers), stock.weights, []
    for _ in range(years):
        caught = [n[i] * fishing[i] * (0.75 if i == 0 else 1) for i in range(len(n) - 1)]
        tonnes = sum(c * (w[i] + w[i + 1]) / 2 / 1000 for i, c in enumerate(caught))
        n = [n[0]] + [n[i] * (1 - natural[i] - fishing[i]) for i in range(len(n) - 1)]
        totals.append((sum(n), sum(x * y for x, y in zip(n, w, strict=True)) / 1000, tonnes))
    return np.array(totals)


def assert_feasible(stock, natural, fishing, years=2):
    numbers, biomass, tonnes = by_hand(stock, natural, fishing, years).T
    assert numbers.min() > sum(stock.numbers) - 1e-6
    assert biomass.min() > np.dot(stock.numbers, stock.weights) / 1000 - 1e-6
    assert np.diff(tonnes).min() > -1e-6
    assert (natural + fishing <= np.array(stock.total_mortality)[: len(natural)] + 1e-6).all()
    assert (fishing <= natural + 1e-6).all()
    assert fishing.min() > min(stock.total_mortality) / 2 - 1e-6
    return tonnes


def random_stock(seed, ages):
    rng = np.random.default_rng(seed)
    total = np.r_[rng.uniform(0.25, 0.65, ages - 1), 1]
    numbers = 2000 * np.r_[1, np.cumprod(1 - 0.9 * total[:-1])] * rng.lognormal(0, 0.25, ages)
    weights = 3000 * (1 - np.exp(-0.15 * np.arange(3, 3 + ages))) ** 3
    return InlandStock("random", 3, numbers, weights, total)


def test_the_papers_rounded_coefficients_give_745_tonnes(bream):
    natural = [0.15, 0.22, 0.15, 0.19, 0.20, 0.15, 0.31, 0.29]
    fishing = [0.15, 0.22, 0.15, 0.19, 0.20, 0.15, 0.31, 0.28]
    tonnes = problem_of(bream).project(np.array([natural, fishing])).tonnes.sum(axis=1)
    assert round(tonnes[2]) == 745
    assert tonnes[1:] == pytest.approx(by_hand(bream, natural, fishing)[:, 2])


def test_bream(bream):
    result = tac(bream, survey_error=0)
    assert result.converged
    assert result.values["tac"] == [
        pytest.approx(733.7, abs=0.05),
        pytest.approx(748.626, abs=5e-4),
    ]
    plan = result.tables["plan"]
    tonnes = assert_feasible(bream, plan["natural_mortality"], plan["fishing_mortality"])
    assert tonnes == pytest.approx(result.values["tac"])
    assert "min_biomass" in result.values["binding"]
    assert "min_numbers" not in result.values["binding"]
    assert any("flatters" in warning for warning in result.warnings)


def test_every_start_gives_the_optimum_though_local_search_does_not(bream):
    problem = problem_of(bream)
    starts = np.random.default_rng(1).uniform(0, 0.5, (25, 2, 8))
    local = [local_search(problem, Region.of(problem), start) for start in starts]
    assert min(problem.project(p).tonnes[2].sum() for p in local if p is not None) < 748.5
    for start in starts:
        assert best_plan(problem, start).tonnes == pytest.approx(748.626, abs=5e-4)


@settings(max_examples=15)
@given(st.integers(0, 10_000), st.integers(2, 14), st.integers(2, 3))
def test_no_local_search_beats_the_plan_for_other_stocks(seed, ages, horizon):
    stock = random_stock(seed, ages)
    problem = problem_of(stock, horizon=horizon)
    outcome = best_plan(problem)
    if not outcome.impossible:
        assert assert_feasible(stock, *outcome.plan, horizon)[-1] == pytest.approx(
            outcome.bound, 2e-6
        )
    for start in np.random.default_rng(seed).uniform(0, 0.5, (4, 2, ages - 1)):
        if (plan := local_search(problem, Region.of(problem), start)) is not None:
            assert problem.project(plan).tonnes[-1].sum() <= outcome.bound * (1 + 1e-7)


@pytest.mark.parametrize("numbers", [(1000, 500, 200, 80), (1000, 0, 300, 0)])
def test_an_exhaustive_search_agrees_on_a_small_stock(numbers):
    stock = InlandStock("small", 2, numbers, (100, 300, 500, 700), (0.6, 0.7, 0.7, 1))
    drop = ["min_fishing_mortality", "max_fishing_to_natural", "min_yield_ratio"]
    found = tac(stock, natural_mortality=0.2, drop=drop, survey_error=0).values["tac"][-1]
    fishing = np.array(list(product(np.linspace(0, 0.4, 81), *[np.linspace(0, 0.5, 51)] * 2))).T
    n, b, tonnes = by_hand(stock, [0.2] * 3, fishing).transpose(1, 0, 2)
    allowed = (n >= sum(numbers)).all(0) & (b >= np.dot(numbers, stock.weights) / 1000).all(0)
    assert found * 0.99 < tonnes[1][allowed].max() <= found + 1e-9


def test_natural_mortality_can_be_fixed(bream):
    fixed = tac(bream, natural_mortality=0.15, survey_error=0)
    assert list(fixed.tables["plan"]["natural_mortality"]) == pytest.approx([0.15] * 9)
    assert fixed.values["tac"] == pytest.approx(by_hand(bream, [0.15] * 9, [0.15] * 9)[:, 2])
    assert fixed.warnings == ()
    with_column = replace(bream, natural_mortality=(0.15,) * 9)
    assert tac(with_column, fixed.settings, natural_mortality="table").values == fixed.values
    assert "column was not used" in tac(with_column, survey_error=0).warnings[1]
    one_age = tac(bream, natural_mortality={"8": 0.2}, survey_error=0)
    assert one_age.tables["plan"]["natural_mortality"][2] == pytest.approx(0.2)


def test_the_settings_act(bream):
    changes = {"horizon": 3, "recruitment": [1700, 1800, 1900], "first_age_share": 0.5}
    limits = {"min_biomass": 1.02, "min_yield_ratio": 1.05, "max_fishing_to_natural": 1.2}
    result = tac(
        bream, **changes, **limits, min_fishing_mortality=0.1, base_year=2002, survey_error=0
    )
    plan, years = result.tables["plan"], result.tables["tac_by_year"].set_index("year")
    assert [plan[f"number_{year}"][0] for year in (1, 2, 3)] == [1700, 1800, 1900]
    assert plan["catch_1"][1] == pytest.approx(1697 * 0.5 * plan["fishing_mortality"][0])
    assert (years["biomass"].loc[2003:] >= 1.02 * years["biomass"][2002] - 1e-6).all()
    assert (years["tac"].pct_change().dropna() >= 0.05 - 1e-9).all()
    assert (plan["fishing_mortality"] / plan["natural_mortality"]).max() == pytest.approx(1.2)
    assert result.tables["constraints"]["slack"].min() > -1e-6


def test_conflicts_are_minimal_and_named(bream):
    problem = problem_of(bream, min_biomass=1.2)
    guilty = set(conflict(problem))
    assert best_plan(problem.only(guilty)).impossible
    assert all(best_plan(problem.only(guilty - {one})).plan is not None for one in guilty)
    assert Constraint.BIOMASS in guilty
    with pytest.raises(InputError, match=r"min_biomass = 1.2.*min_fishing_mortality.*could be 1\."):
        tac(bream, min_biomass=1.2)
    with pytest.raises(InputError, match=r"at age 6: .*max_total.*min_fishing.*φM is fixed"):
        tac(bream, natural_mortality=0.2)


def test_survey_error(bream):
    result = tac(bream, survey_draws=10)
    cases = result.tables["survey_error"].set_index(["age", "error"])["tac_2"]
    assert cases[-1, -0.2] == pytest.approx(0.8 * 748.626, rel=1e-3)
    richer = replace(bream, numbers=(1.2 * 1697, *bream.numbers[1:]))
    assert cases[6, 0.2] == pytest.approx(tac(richer, survey_error=0).values["tac"][1], rel=1e-3)
    last = result.tables["tac_by_year"].iloc[-1]
    assert last["tac_low"] < last["tac"] < last["tac_high"]


def test_a_search_cut_short_is_not_called_converged(bream, monkeypatch):
    monkeypatch.setattr(model, "best_plan", lambda problem: best_plan(problem, effort=0))
    result = tac(bream, horizon=5, survey_error=0)
    assert not result.converged
    assert "before proving it best" in result.warnings[-1]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"natural_mortality": "table"}, "no such column"),
        ({"natural_mortality": 1.5}, "one annual share from 0 to 1"),
        ({"natural_mortality": {3: 0.2}}, "no ages 3"),
        ({"recruitment": [1, 2, 3]}, "3 values for 2 years"),
        ({"drop": ["biomas"]}, "min_biomass"),
    ],
)
def test_bad_settings_are_named(bream, changes, message):
    with pytest.raises(InputError, match=message):
        tac(bream, **changes)
