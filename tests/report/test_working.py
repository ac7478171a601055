"""What the Word report sets out for a reviewer: equations, the rule, and the TAC's working."""

import io
import math
import re

import docx
import numpy as np
import pytest

import baranov
from baranov import registry
from baranov.language import Translator
from baranov.messages.catalogue import russian
from baranov.report.blocks import Table
from baranov.report.document.formulas import add_formula
from baranov.report.document.working import working
from baranov.report.document.writer import document_of
from baranov.report.method import Described
from baranov.report.rule_curve import target_f

EN = Translator().in_unit("t")


def number(text):
    return float(re.sub(r"[^\d.]", "", text))


def calculated(text):
    """As on a calculator."""
    assert re.fullmatch(r"[\d.,×−+/() ]+", text), text
    return eval(text.translate(str.maketrans("×−", "*-", ",")))


@pytest.mark.parametrize("name", [name for name in registry.MODELS if name != "lengths"])
def test_every_method_with_a_tac_has_its_equations_in_both_languages(name):
    described = registry.model_named(name).ability(Described)
    labels, paragraph = [described.summary], docx.Document().add_paragraph()
    for equation in described.equations:
        labels += [equation.lead, *equation.where.values()]
        for formula in (equation.formula, *equation.where):
            add_formula(paragraph, formula)
    assert [label for label in labels if ("", label) not in russian()] == []
    assert not re.search(r"[\\{}_^]", "".join(paragraph._p.xpath(".//m:t/text()")))


def test_a_formula_has_words_structure():
    paragraph = docx.Document().add_paragraph()
    add_formula(paragraph, r"\frac{F_a}{Z} (1 − e^{−Z})")
    assert paragraph._p.xpath("m:oMath/m:f/m:num/m:sSub/m:sub//m:t/text()") == ["a"]
    assert paragraph._p.xpath("m:oMath/m:d/m:e/m:sSup/m:sup//m:t/text()") == ["−", "Z"]


@pytest.fixture(scope="module")
def on_the_slope(result_of):
    fit = result_of("xsa")
    ssb = fit.advice.rule_biomass
    points = {"blim": round(ssb / 2), "btr": round(2 * ssb), "ftr": 0.4}
    return baranov.advise(fit, rule="babayan", points=points, babayan_f0=0.1, plausible_range=False)


def test_the_diagrams_line_is_the_rule(on_the_slope):
    advice = on_the_slope.advice
    blim, btr = advice.points["blim"], advice.points["btr"]
    sizes = np.array([0, blim, (blim + btr) / 2, btr, 2 * btr])
    assert target_f(advice, sizes) == pytest.approx([0.1, 0.1, 0.25, 0.4, 0.4])


def test_a_calculator_repeats_the_tac_of_a_stock_at_age(on_the_slope):
    blocks = working(on_the_slope, on_the_slope.advice, EN)
    lines, ages = (block.frame for block in blocks if isinstance(block, Table))
    lines = lines.set_index("Step")
    how, value = lines.loc["Target F"]
    assert calculated(how) == pytest.approx(number(value), abs=6e-4)
    catch = sum(
        n * f / (f + m) * (1 - math.exp(-f - m)) * weight
        for _, n, f, m, _, weight, _ in ages[:-1].itertuples(index=False)
    )
    assert catch == pytest.approx(number(lines["Value"].iloc[-3]), abs=0.5)
    assert catch == pytest.approx(on_the_slope.advice.tac, rel=0.05)
    assert calculated(lines.iloc[-1, 0]) == pytest.approx(on_the_slope.advice.tac, rel=1e-4)


def test_a_calculator_repeats_the_tac_of_a_biomass_and_of_an_inland_stock(result_of):
    result = result_of("production")
    lines = next(working(result, result.advice, EN)).frame.to_numpy()
    for _, how, value in lines[[-3, -1]]:
        assert calculated(how) == pytest.approx(number(value), rel=2e-4)
    inland = result_of("tac")
    _, *tables = inland.model.ability(Described).working(inland, EN)
    assert [table.frame.iloc[-1, -1] for table in tables] == pytest.approx(inland.values["tac"])


@pytest.mark.parametrize("kind", ["xsa", "production", "tac", "empirical"])
def test_flags_settings_and_codes_stand_only_in_the_last_appendix(kind, result_of, monkeypatch):
    monkeypatch.setattr("baranov.report.images.png_of", lambda *_: b"")
    body = docx.Document(io.BytesIO(document_of(result_of(kind), {}, EN))).element.body
    text = "\n".join("".join(line.xpath(".//w:t/text()")) for line in body.xpath(".//w:p"))
    chapters, _, appendix = text.partition("Appendix: the program and its settings")
    assert re.findall(r"--[a-z]+|\b[a-z]+_[a-z_]+\b|\[[a-z.]+\]|CP1251|\.toml", chapters) == []
    assert "baranov" in appendix and "tisvpa" not in appendix and body.xpath(".//m:oMath")
