"""The Word report, read back as Word would and as LibreOffice prints it."""

import io
import re
import shutil
import subprocess
from dataclasses import replace

import docx
import pandas as pd
import pypdfium2
import pytest
from PIL import Image

import baranov
from baranov.cli.main import main
from baranov.language import Translator
from baranov.report.blocks import Chart, Table, Verdict
from baranov.report.contents import Contents, contents_of
from baranov.report.document.for_reviewer import for_reviewer
from baranov.report.document.outline import Chapter, Passage, Topic
from baranov.report.document.writer import document_of
from baranov.report.document.writer import written as document_from

KINDS = ("sam", "xsa", "tisvpa", "production", "cohorts", "tac", "tune", "compare")


def written(result, t, by=None):
    """With one stand-in for every figure: other tests draw them."""
    png = io.BytesIO()
    Image.new("RGB", (200, 10), "grey").save(png, "png")
    charts = contents_of(result, t).all(Chart)
    return document_of(result, {chart.name: png.getvalue() for chart in charts}, t, by)


def opened(result, t, by=None):
    return docx.Document(io.BytesIO(written(result, t, by)))


def styled(document, style):
    paragraphs = (own for own in document.paragraphs if own.style.name == style)
    return ["".join(own._p.xpath(".//w:t/text()")) for own in paragraphs]


def grids(document):
    return [[[cell.text for cell in row.cells] for row in own.rows] for own in document.tables]


def number(text):
    return float(re.sub(r"\s", "", text).replace(",", ".").replace("−", "-"))


@pytest.mark.parametrize("kind", KINDS)
def test_the_russian_outline_loses_no_table_or_figure(kind, result_of):
    t = Translator("ru")
    contents = contents_of(result_of(kind), t)
    contents.sections = for_reviewer(contents, t)
    document = opened(result_of(kind), t)
    captions = [re.fullmatch(r"(\w+) (\d+)\. (.*)", own) for own in styled(document, "Caption")]
    for word, block in (("Рисунок", Chart), ("Таблица", Table)):
        own = [found for found in captions if found[1] == word]
        assert [int(found[2]) for found in own] == list(range(1, len(own) + 1))
        assert {found[3] for found in own} >= {b.caption for b in contents.all(block)}
    assert len(document.inline_shapes) == len(contents.all(Chart))
    assert t.missing == set()


def test_a_russian_assessment_has_the_nine_chapters_and_the_results_numbers(result_of):
    result, t = result_of("sam"), Translator("ru")
    document = opened(result, t)
    chapters = styled(document, "Heading 1")
    assert chapters[1] == "1. Анализ доступного информационного обеспечения"
    assert chapters[9] == "9. Оценка воздействия промысла на окружающую среду"
    assert "не заявляется" in styled(document, "Prompt")[0]
    tac = re.search(r"ОДУ.*?: ([\d\s]+) т", styled(document, "Normal")[0])
    assert number(tac[1]) == pytest.approx(result.values["advice"]["tac"], abs=0.5)
    years = [str(year) for year in result.summary.index]
    summary = next(
        grid
        for grid in grids(document)
        if [row[0] for row in grid[1:]] == years and any("ерестовая" in own for own in grid[0])
    )
    column = next(place for place, own in enumerate(summary[0]) if "ерестовая" in own)
    shown = [number(row[column]) for row in summary[1:]]
    assert shown == pytest.approx(result.summary["ssb"].tolist(), abs=0.5)


def test_the_flag_adds_the_document_to_the_result_folder(tmp_path, capsys):
    source = baranov.example("bream", tmp_path / "bream")
    assert main(["tac", source, "--docx", "--out", tmp_path / "out"]) == 0
    assert "report.docx" in capsys.readouterr().out
    document = docx.Document(tmp_path / "out" / "report.docx")
    assert "733.7 t" in styled(document, "Normal")[0]
    assert len(document.inline_shapes) == len(list((tmp_path / "out" / "figures").iterdir())) > 0


def test_an_english_report_has_the_same_chapters_and_a_failed_fit_says_so(result_of):
    document = opened(replace(result_of("xsa"), converged=False), Translator())
    numbered = [f"{number}. {topic}" for number, topic in enumerate(Topic, 1)]
    assert styled(document, "Heading 1")[:11] == ["Main results", *numbered, "References"]
    assert "did not converge" in styled(document, "Attention")[0]
    assert 'w:name="compatibilityMode"' in (settings := document.settings.element.xml)
    assert re.search(r'"compatibilityMode"[^>]*w:val="15"', settings)


def test_a_wide_table_is_cut_and_any_name_stays_text():
    name = "</w:t>&<b>\x07"
    frame = pd.DataFrame({"Year": [name]} | {f"age {age}": [1e6 + age] for age in range(40)})
    chapter = Chapter(name, [Passage(name, [Table("n", name, frame, 0)])])
    file = document_from(Contents(name), [chapter], [], {}, Translator())
    bands = grids(docx.Document(io.BytesIO(file)))
    assert len(bands) > 2
    assert {band[1][0] for band in bands} == {"</w:t>&<b>\ufffd"}
    assert [cell for band in bands for cell in band[1][1:]] == [
        f"{1e6 + age:,.0f}" for age in range(40)
    ]


def test_a_cell_that_needs_attention_is_shaded():
    verdicts = {"Ratio": [Verdict.NEUTRAL, Verdict.ATTENTION]}
    table = Table("n", "", pd.DataFrame({"Ratio": [1.01, 1.52]}), 2, verdicts=verdicts)
    file = document_from(Contents(""), [Chapter("", [Passage("", [table])])], [], {}, Translator())
    body = docx.Document(io.BytesIO(file)).element.body
    assert body.xpath(".//w:tc[w:tcPr/w:shd]//w:t/text()") == ["1.52"]


def test_libreoffice_prints_every_kind(result_of, tmp_path, monkeypatch):
    if not shutil.which("lowriter"):
        pytest.skip("LibreOffice Writer is not installed")
    # The appendix of tables is more of the same, and most of the time.
    monkeypatch.setattr(
        "baranov.report.document.writer._Writer._point_to_appendix",
        lambda writer, _: writer.folded.clear(),
    )
    titles = {}
    for place, kind in enumerate(KINDS):
        t = Translator(("ru", "en")[place % 2])
        (tmp_path / f"{kind}.docx").write_bytes(written(result_of(kind), t))
        titles[kind] = result_of(kind).data.name, t("Appendix: the program and its settings")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "pdf"]
    subprocess.run([*command, *(f"{k}.docx" for k in KINDS)], cwd=tmp_path, check=True, timeout=300)
    for kind, wanted in titles.items():
        pages = pypdfium2.PdfDocument(tmp_path / f"{kind}.pdf")
        text = "".join("".join(page.get_textpage().get_text_bounded().split()) for page in pages)
        assert all("".join(own.split()) in text for own in wanted), kind
