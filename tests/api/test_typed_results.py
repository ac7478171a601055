"""The typed records of a result say what its values and tables say."""

import pytest

import baranov


@pytest.mark.parametrize("kind", ["sam", "xsa", "imported", "production", "spict", "empirical"])
def test_advice_and_points_are_attributes(kind, result_of, tmp_path):
    made = result_of(kind)
    for result in (made, baranov.load(baranov.save(made, tmp_path, report=False))):
        stored = result.values["advice"]
        assert (result.advice.tac, result.advice.year) == (stored["tac"], stored["year"])
        assert f"TAC for {stored['year']}" in repr(result) and "advice" in dir(result)
        if kind == "empirical":
            assert result.reference_points.itrigger == stored["itrigger"]
        else:
            assert result.reference_points.blim == result.values["reference_points"]["blim"]
            assert result.forecast.series is result.tables["forecast"]


def test_a_plan_gives_its_first_year(result_of):
    result = result_of("tac")
    assert result.advice.tac == result.values["tac"][0]
    assert result.advice.by_year["tac"].iloc[2] == result.values["tac"][1]


def test_diagnostics_are_attributes(result_of):
    assert result_of("sam").retrospective.rho == result_of("sam").values["mohn_rho"]
    comparison = result_of("compare").comparison
    assert comparison.fits["fit"].tolist() == ["SAM", "XSA"]
    assert sum(comparison.weights.values()) == pytest.approx(1)


def test_what_a_result_lacks_says_where_to_get_it(result_of):
    with pytest.raises(AttributeError, match=r"no retrospective; see baranov\.diagnose"):
        _ = result_of("xsa").retrospective
    with pytest.raises(baranov.InputError, match="cannot be refitted"):
        result_of("mse").refit()
