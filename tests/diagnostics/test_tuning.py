from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from baranov.api.methods import sam
from baranov.api.tune import tune
from baranov.models.sam.residuals import residuals
from baranov.models.sam.settings import SamSettings
from baranov.models.sam.tuning import search
from baranov.models.sam.tuning.groups import Kind, Move, groups_of, with_groups
from baranov.models.sam.tuning.guards import retrospective_is_worse
from baranov.parallel.map import Workers
from benchmarks.tune import planted_groups, planted_stock

SERIAL = Workers(1)
CATCH, WINTER = planted_groups()


@pytest.fixture(scope="module")
def start():
    return residuals(sam(planted_stock(seed=1, factor=3, years=25), intervals=False))


def searched(start, **changes):
    return tune(start, settings={"retro": 0} | changes, workers=SERIAL)


def decisions(result):
    steps = result.tables["tune_steps"]
    return dict(zip(steps["first"], steps["decision"], strict=True))


def test_planted_groups_are_found_and_the_model_cfg_gives_the_same_fit(start, tmp_path):
    result = searched(start)
    groups = groups_of(result.settings)
    assert CATCH in groups and WINTER in groups and len(groups) == 5
    steps = result.tables["tune_steps"].query("decision in ['start', 'accepted']")
    assert list(-steps["bic"].diff()[1:]) == pytest.approx(list(steps["gain"][1:]))
    assert steps["nll"].iloc[-1] == pytest.approx(result.values["nll"], abs=1e-4)
    assert "ssb_low" in result.summary

    (tmp_path / "model.cfg").write_bytes(result.files["model.cfg"])
    again = sam(start.data, tmp_path / "model.cfg", intervals=False)
    assert again.values["aic"] == pytest.approx(result.values["aic"], abs=1e-3)


def test_needless_groups_are_merged_and_fixed_ones_left_alone():
    fleets = {"Catch": {"variance": ["2-5", "6-10"]}, "Winter survey": {"variance": ["2-4", "5-8"]}}
    fixed = {"name": "logSdLogObs", "fleet": "Winter survey", "ages": "2-4", "value": -1.4}
    stock = planted_stock(seed=1, factor=1, years=25)
    result = searched(sam(stock, fleets=fleets, constraints=[fixed], intervals=False), max_rounds=1)
    assert sorted(map(len, groups_of(result.settings))) == [3, 4, 5, 9]
    assert (result.tables["parameters"]["status"] == "fixed").sum() == 1


def test_no_group_gets_too_few_observations(start):
    # The winter survey has 20 years, so its age 2 cannot stand alone.
    groups = searched(start, min_observations=21, max_rounds=1).tables["tune_groups"]
    assert groups["n"].min() >= 21 and "Catch: 9-10" in set(groups["group"])


def test_no_variance_collapses(start):
    result = searched(start, min_sd=0.2, max_rounds=1)
    assert decisions(result)["Catch: 9-10"] == "a variance collapses"
    assert CATCH not in groups_of(result.settings)


def test_the_parameters_stay_within_their_limit(start):
    limit = start.values["n_parameters"] + 1
    assert searched(start, max_parameters=limit, max_rounds=1).values["n_parameters"] == limit


def test_a_step_that_worsens_the_retrospective_goes_and_the_other_stays(start, monkeypatch):
    harmful, harmless = CATCH, WINTER

    def retrospective(fit, peels, lag, workers, peeling):
        rho = {"ssb": -0.3 if harmful in groups_of(fit.settings) else 0.1}
        return fit.extended(values={"mohn_rho": rho, "failed_refits": {"retro": 0}})

    monkeypatch.setattr(search, "with_retrospective", retrospective)
    result = searched(start, retro=5, max_rounds=2)
    groups = groups_of(result.settings)
    assert harmless in groups and harmful not in groups
    assert "worse retrospective" in decisions(result).values()


def test_a_peel_that_newly_fails_is_a_worse_retrospective(start):
    before, after = (
        start.extended(values={"mohn_rho": {"ssb": 0.1}, "failed_refits": {"retro": failed}})
        for failed in (0, 1)
    )
    assert retrospective_is_worse(before, after, 1.0)
    assert not retrospective_is_worse(after, before, 0.0)


def test_refits_that_fail_are_counted_and_leave_the_start(start, monkeypatch):
    monkeypatch.setattr(search, "_moved", lambda *_: 1 / 0)
    result = searched(start)
    assert result.values["tune_failed_refits"] == result.values["tune_refits"] > 0
    assert result.values["nll"] == pytest.approx(start.values["nll"], abs=1e-4)


def test_a_start_that_did_not_converge_is_returned_marked(start):
    result = searched(replace(start, converged=False))
    assert not result.converged and "not tuned" in result.warnings[-1]


CELLS = [(fleet, age) for fleet in "AB" for age in (1, 2, 3)]


@given(st.lists(st.integers(0, 3), min_size=6, max_size=6))
def test_any_grouping_survives_the_settings_and_a_merge_undoes_a_split(keys):
    groups = {frozenset(c for c, k in zip(CELLS, keys, strict=True) if k == key) for key in keys}
    fleets = {"A": {"variance": ["1-3"]}, "B": {"variance": ["1-3", {"ages": 4, "off": True}]}}
    settings = with_groups(SamSettings.parse({"fleets": fleets}), groups)
    assert set(groups_of(settings)) == groups
    assert settings.fleets["B"].variance[-1].off
    largest = max(groups, key=len)
    parts = frozenset([min(largest)]), largest - {min(largest)}
    split = Move(Kind.SPLIT, *parts).applied(settings)
    assert len(groups_of(split)) == len(groups) + 1
    assert Move(Kind.MERGE, *parts).applied(split) == settings
