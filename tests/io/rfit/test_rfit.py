import gzip
import lzma
from pathlib import Path

import numpy as np
import pytest

from baranov.api.methods import sam
from baranov.errors import InputError
from baranov.limits import LIMITS
from baranov.models.sam.simulate import simulated_stock
from tests.files import read_rfit

FIXTURES = Path(__file__).parents[1] / "fixtures"
FIT = FIXTURES / "fit.RData"


def test_the_data_is_what_r_was_given():
    stock = read_rfit(FIT).stock
    first, second, winter, autumn, ssb, total = stock.fleets
    assert [f.kind for f in stock.fleets] == ["catch"] * 2 + ["survey"] * 2 + ["biomass", "sum"]
    assert (total.parts, total.years) == ((first.name, second.name), range(2010, 2013))
    assert first.weights.at([2023, 2024], [2]).tolist() == [[1], [4]]
    assert second.weights is None
    assert winter.timing == pytest.approx((0.15, 0.15))
    assert np.isnan(ssb.observations.values[2, 0])
    assert autumn.correlations[2018][0][:3] == pytest.approx([1, 0.1, 0.01])
    assert autumn.weights.values == pytest.approx(0.06)
    assert (stock.tags.recaptured.sum(), set(stock.tags.released)) == (47, {4000})
    assert stock.stock_weight == simulated_stock(2, 15).stock_weight


def test_the_map_and_bounds_become_keys_and_constraints():
    fit = read_rfit(FIT)
    assert fit.fixed["logSdLogN", 1] == -2.25
    assert fit.bounds["logSdLogFsta", 1] == (-1.9, np.inf)
    assert fit.conf["keyLogFpar"][2].tolist() == [0, 1, 2, 3, 3, 3, 3, -1, -1]
    assert fit.conf["keyLogFpar"][3, 1] == 4


def test_sam_reaches_the_likelihood_that_r_did():
    result = sam(FIT, intervals=False)
    assert result.converged
    assert result.values["nll"] == pytest.approx(read_rfit(FIT).nll, abs=1e-3)
    assert "fit.RData" in result.data.origin.checksums


def test_a_fleet_of_type_6_is_a_component():
    assert read_rfit(FIXTURES / "larvae.rds").stock.fleet("Wintersurvey").kind == "component"


def test_other_packing_other_content_and_the_size_limit(write, monkeypatch):
    content = lzma.decompress(FIT.read_bytes())
    for raw in (content, gzip.compress(content)):
        assert read_rfit(write(raw, "fit.RData")).stock == read_rfit(FIT).stock
    with pytest.raises(InputError, match="holds no fit"):
        read_rfit(write(content.replace(b"logobs", b"others"), "fit.RData"))
    with pytest.raises(InputError, match="damaged"):
        read_rfit(write(content[:5000], "fit.RData"))
    monkeypatch.setitem(LIMITS, "bytes in an unpacked file", 10_000)
    with pytest.raises(InputError, match="unpacked"):
        read_rfit(FIT)
