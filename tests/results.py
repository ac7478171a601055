"""One small result of every kind, each made once."""

from dataclasses import replace
from functools import cache

import pytest

from baranov.api.advice import advise
from baranov.api.assess import assess
from baranov.api.compare import compare
from baranov.api.example import example
from baranov.api.inputs import read
from baranov.api.job import fitted
from baranov.api.mse import mse
from baranov.api.sensitivity import sensitivity
from baranov.api.tune import tune
from baranov.data.assessed import AssessedStock
from baranov.models.sam.simulate import simulated_stock
from baranov.parallel.map import Workers

SERIAL = Workers(1)
FEW_REFITS = {"retro": 2, "hindcast": 2}
FEW_DRAWS = {"simulations": 101, "long_run": {"runs": 10}}


@pytest.fixture(scope="session")
def awkward_names():
    return "=1+1", "<script>document.title='ran'</script>", "_$x_{$"


@pytest.fixture(scope="session")
def result_of(tmp_path_factory, awkward_names):
    stock = simulated_stock(years=20)
    fleets = [replace(f, name=name) for f, name in zip(stock.fleets, awkward_names, strict=True)]
    stock = replace(stock, name="<b>Треска</b> & сайда", fleets=tuple(fleets))

    def at_age(model, settings, **diagnostics):
        advice = FEW_DRAWS | {"plausible_range": model != "tisvpa"}
        sections = {model: settings, "diagnostics": FEW_REFITS | diagnostics, "advice": advice}
        return assess(stock, sections, workers=SERIAL)

    def from_example(name, model, settings, **diagnostics):
        data = replace(read(example(name, tmp_path_factory.mktemp(name))), name=awkward_names[1])
        if name == "production":
            indices = zip(awkward_names[::2], data.indices.values(), strict=True)
            data = replace(data, indices=dict(indices))
        return assess(data, {model: settings, "diagnostics": diagnostics}, workers=SERIAL)

    def imported():
        fit = made("xsa")
        estimates = {name: fit.by_age(name) for name in ("numbers", "fishing_mortality")}
        data = AssessedStock(**vars(fit.data) | estimates | {"fbar_ages": (4, 7)})
        return advise(fitted("imported", data, None, {}), FEW_DRAWS)

    no_refits = {"retro": 0, "hindcast": 0, "leave_one_out": False}
    production = {"models": ["schaefer", "ricker"], "shortened": 3, "draws": 100}
    ranges = {"r": [0.2, 0.8], "depletion": [0.3, 0.7], "draws": 300}
    makers = {
        "sam": lambda: at_age("sam", {}, jitter=1, self_test=2),
        "xsa": lambda: at_age("xsa", {}, **no_refits),
        "tisvpa": lambda: at_age("tisvpa", {"bootstrap": 0}, **no_refits),
        "production": lambda: from_example("production", "production", production, **no_refits),
        "cohorts": lambda: from_example("cohorts", "cohorts", {"starts": 1}, retro=1),
        "tac": lambda: from_example("bream", "tac", {"survey_draws": 3}),
        "spict": lambda: from_example("production", "spict", {}, **no_refits),
        "lengths": lambda: assess(example("lengths", tmp_path_factory.mktemp("lengths"))),
        "empirical": lambda: assess(example("empirical", tmp_path_factory.mktemp("empirical"))),
        "survey": lambda: assess(example("survey", tmp_path_factory.mktemp("survey"))),
        "depletion": lambda: assess(example("depletion", tmp_path_factory.mktemp("depletion"))),
        "catch-only": lambda: from_example("catch-only", "catch-only", ranges),
        "imported": imported,
        "sensitivity": lambda: sensitivity(
            made("sam"), runs=[{"natural_mortality": 1.5}, {"without": awkward_names[2]}], workers=1
        ),
        "pooled": lambda: advise(made("compare")),
        "mse": lambda: mse(made("xsa"), workers=SERIAL, replicates=2, years=3, ftarget=[0.2, 0.3]),
        "tune": lambda: tune(stock, workers=SERIAL, retro=0, max_rounds=1),
        "compare": lambda: compare(
            {"SAM": made("sam"), "XSA": made("xsa")}, workers=SERIAL, retro=0, weight_years=2
        ),
    }
    made = cache(lambda kind: makers[kind]())
    return made
