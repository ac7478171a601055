"""Fits as other versions of SAM, and users' scripts, have saved them."""

from pathlib import Path

import numpy as np
import pytest

import baranov
from baranov.errors import InputError
from baranov.io.formats.rfit.values import read_r_objects
from baranov.io.text.files import Log
from tests.files import read_rfit
from tests.r_objects import R, save

FIT = Path(__file__).parents[1] / "fixtures" / "fit.RData"
USUAL = read_rfit(FIT)


def plain(value):
    if value.items():
        return {k: plain(v) for k, v in value.entries().items()} or tuple(map(plain, value.items()))
    return value.texts() if value.is_text else value.array()


@pytest.fixture
def parts():
    fit = read_r_objects(FIT, Log())["fit"]
    return {key: plain(fit[key]) for key in ("data", "conf", "pl")}


@pytest.fixture
def saved(parts, tmp_path):
    def saved(**more):
        data = R(parts["data"], {"fleetNames": list(USUAL.stock.fleet_names)})
        return save(tmp_path / "fit.RData", fit=parts | {"data": data} | more, other=np.ones(1))

    return saved


def with_start_and_end(data):
    times = data.pop("sampleTimes")
    is_index = np.isin(data["fleetTypes"], (2, 3))
    data |= {"sampleTimesStart": times * is_index, "sampleTimesEnd": np.where(is_index, times, 1)}


def test_a_start_and_an_end_stand_for_the_time(parts, saved):
    with_start_and_end(parts["data"])
    stock = baranov.read_stock(saved())
    assert stock == USUAL.stock
    assert "fit.RData: these objects were not used: other" in stock.origin.notices
    parts["data"]["sampleTimesEnd"][2] = 0.35
    assert any("lasts from 0.15 to 0.35" in own for own in read_rfit(saved()).stock.origin.notices)
    parts["data"]["sampleTimesEnd"][0] = 0.5
    with pytest.raises(InputError, match=r"fishes only from 0 to 0\.5"):
        read_rfit(saved())


@pytest.mark.parametrize("empty", [np.zeros(0), np.zeros((0, 0, 2)), np.full((15, 9, 2), np.nan)])
def test_an_empty_landed_fraction_means_that_all_is_landed(parts, saved, empty):
    parts["data"] |= dict.fromkeys(("landFrac", "disMeanWeight"), empty)
    fleet = read_rfit(saved()).stock.fleets[1]
    assert (fleet.landed_fraction, fleet.discard_weight) == (None, None)
    assert fleet.catch_weight == USUAL.stock.fleets[1].catch_weight


def test_a_conf_edited_after_the_fit_gives_way_to_what_was_fitted(parts, saved):
    fitted = {"obj": {"env": {"data": dict(parts["conf"])}}}
    assert not read_rfit(saved(**fitted)).stock.origin.notices
    parts["conf"] |= {"stockWeightModel": np.ones(1), "fbarRange": np.array([2.0, 3])}
    fit = read_rfit(saved(**fitted))
    assert fit.conf["stockWeightModel"] == 0
    assert fit.conf["fbarRange"].tolist() == USUAL.conf["fbarRange"].tolist()
    assert "in fbarRange, stockWeightModel" in fit.stock.origin.notices[0]
    parts["pl"]["logSW"] = np.zeros((0, 0))
    assert read_rfit(saved()).conf["stockWeightModel"] == 0


def test_a_fleet_with_effort_and_a_covariate_are_refused(parts, saved):
    parts["data"]["fleetTypes"][2] = 1
    with pytest.raises(InputError, match="'Wintersurvey' is a commercial fleet"):
        read_rfit(saved())
    parts["data"]["RecruitClimate"] = np.ones((15, 1, 1))
    with pytest.raises(InputError, match="covariate RecruitClimate"):
        read_rfit(saved())


def test_data_and_conf_that_were_saved_before_a_fit_are_an_input(parts, tmp_path):
    data = R(parts["data"], {"fleetNames": list(USUAL.stock.fleet_names)})
    path = save(tmp_path / "data.RData", dat=data)
    save(tmp_path / "conf.RData", conf=parts["conf"] | {"fbarRange": np.array([3.0, 4])})
    assert baranov.read_stock(path).fleets == USUAL.stock.fleets
    assert baranov.sam_settings(path).fbar_ages == (3, 4)
