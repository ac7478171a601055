"""What must hold for each kind of report, whoever wrote its sections."""

import re
import tomllib

import pytest
from matplotlib.text import Text

from baranov import registry
from baranov.language import Translator
from baranov.messages.catalogue import russian
from baranov.report import drawing
from baranov.report.blocks import Chart, Code, Headline, Part
from baranov.report.contents import contents_of
from baranov.report.page import html_of

KINDS = (*registry.MODELS, *registry.EVALUATIONS, "tune", "pooled")
SYMBOLS = "Flim Fmax Fspr baranov numpy scipy casadi schaefer ricker depletion"
SYMBOLS += " alpha beta sdb sdc sdf sdi blim fmsy fpa curves"
"""Reference points, programs, and the names under which settings and parameters are typed."""


def words(text):
    return set(re.findall(r"\b[A-Z]?[a-z]{3,}\b", text))


@pytest.fixture(scope="module")
def drawn():
    """The figures seen so far: several kinds of report share most of theirs."""
    return set()


@pytest.mark.parametrize("kind", KINDS)
def test_a_russian_report_is_whole_and_has_no_english(kind, result_of, awkward_names, drawn):
    result, t = result_of(kind), Translator("ru")
    contents = contents_of(result, t)
    assert contents.faults == []
    assert not [warning for warning in result.warnings if "failed" in warning]

    charts = contents.all(Chart)
    page = html_of(contents, {chart.name: b"" for chart in charts}, t)
    assert "<script" not in page
    text = re.sub(r"<(style|pre)\b.*?</\1>|\(tables.xlsx: \w+\)|<.*?>|&\w+;", " ", page, flags=re.S)
    for chart in charts:
        if (chart.name, chart.caption) in drawn:
            continue
        drawn.add((chart.name, chart.caption))
        with drawing.style():
            figure = drawing.finished(chart, t)
        assert re.fullmatch(r"[a-z0-9_]+", chart.name)
        text += " ".join(["", *(label.get_text() for label in figure.findobj(Text))])
        assert figure.get_supxlabel() or figure.axes[-1].get_xlabel(), chart.name
        for axes in figure.axes:
            if axes.get_subplotspec().is_first_col():
                assert figure.get_supylabel() or axes.get_ylabel(), chart.name

    names = [result.data.name, *awkward_names, *getattr(result.data, "index_names", ())]
    names += result.data.origin.checksums
    names += [reading.column for reading in result.data.origin.readings]
    symbols = [
        *russian().values(),
        SYMBOLS,
        *registry.RULES,
        *registry.MODELS,
        *registry.EVALUATIONS,
    ]
    assert t.missing == set()
    assert words(text) - words(" ".join([*names, *symbols])) == set()


@pytest.mark.parametrize("kind", ["sam", "xsa", "tisvpa", "production", "tac"])
def test_an_assessment_leads_with_its_tac(kind, result_of):
    result = result_of(kind)
    first = contents_of(result, Translator()).sections[0]
    tac = result.values["tac"][0] if kind == "tac" else result.values["advice"]["tac"]
    assert first.part is Part.ADVICE
    assert isinstance(first.blocks[0], Headline)
    assert "TAC" in first.blocks[0].label
    shown = float(first.blocks[0].value.split()[0].replace(",", ""))
    assert shown == pytest.approx(tac, abs=0.5)


@pytest.mark.parametrize("kind", KINDS[:6])
def test_the_settings_shown_are_those_that_were_used(kind, result_of):
    result = result_of(kind)
    blocks = contents_of(result, Translator()).all(Code, [Part.REPEAT])
    shown = [tomllib.loads(block.text) for block in blocks if block.text.startswith("[")]
    assert len(shown) == 2
    assert not any(re.search(r'^ +("|\d).*,$', block.text, re.M) for block in blocks)
    for sections in shown:
        assert type(result.settings).parse(sections.get(kind, {})) == result.settings
        if kind == "sam":
            assert sections["advice"]["long_run"]["runs"] == 10
            assert sections["diagnostics"]["retro"] == 2


@pytest.mark.parametrize("kind", KINDS[:6])
def test_every_assessment_has_the_main_chapters(kind, result_of):
    contents = contents_of(result_of(kind), Translator())
    parts = {section.part for section in contents.sections}
    assert len(contents.checklist) > 2
    assert parts >= {Part.ADVICE, Part.STATUS, Part.DATA, Part.FIT, Part.REPEAT}
