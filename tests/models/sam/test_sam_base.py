"""A settings file that builds on R's configuration."""

import pytest

from baranov import registry
from baranov.api.job import model_settings
from baranov.api.settings import Given
from baranov.errors import InputError
from baranov.models.sam.cfg_writer import cfg_text
from baranov.models.sam.defaults import resolved
from baranov.models.sam.settings import SamSettings
from tests.models.sam.options import STOCK, W

BASE = resolved(SamSettings(recruitment="ricker").with_fleet(W, variance=["2-3"]), STOCK)


def settled(folder, text):
    (folder / "r.cfg").write_text(cfg_text(BASE, STOCK))
    (folder / "run.toml").write_text(f"[sam]\n{text}")
    return model_settings(registry.model_named("sam"), STOCK, Given.of(folder / "run.toml", "sam"))


def test_only_the_named_settings_of_the_base_change(tmp_path):
    fixed = 'constraints = [{ name = "itrans_rho", value = 5 }]'
    data, settings = settled(tmp_path, f'base = "r.cfg"\n{fixed}\nfleets."{W}".heavy_tails = 0.1')
    expected = BASE.with_fleet(W, heavy_tails=0.1)
    assert settings == expected.changed(constraints=[{"name": "itrans_rho", "value": 5}])
    assert "r.cfg" in data.origin.checksums


def test_a_base_that_is_absent_is_named(tmp_path):
    with pytest.raises(InputError, match=r"run\.toml.*other\.cfg"):
        settled(tmp_path, 'base = "other.cfg"')
