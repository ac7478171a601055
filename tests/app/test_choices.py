import pytest

import baranov
from baranov.app.choices import Choices
from baranov.language import Translator


@pytest.mark.parametrize(("example", "at_age"), [("cod", True), ("production", False)])
def test_only_advice_settings_that_apply_are_offered(example, at_age, tmp_path):
    source = baranov.example(example, tmp_path / "data")
    choices = Choices.of(source, baranov.check(source).data, Translator())
    offered = {field.setting for field in choices.more_advice().all()}
    assert "intermediate.catch" in offered
    assert ("biology_years" in offered) == ("long_run.runs" in offered) == at_age
