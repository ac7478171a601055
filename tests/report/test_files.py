"""The page, the workbook and the figures, for a stock whose names look like code."""

import io
import json
import os
import re
import shutil
import subprocess
import zipfile
from dataclasses import replace
from html import unescape

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from python_calamine import CalamineWorkbook

from baranov.language import Translator
from baranov.report import files, plots
from baranov.report.blocks import Chart, Headline, Paragraph, Part, Section, Table
from baranov.report.columns import columns_of
from baranov.report.contents import contents_of
from baranov.report.drawing import figure_of
from baranov.report.sections import inputs
from baranov.report.sections import status as stock_status

MEASURE = """<script>onload = () => document.body.dataset.facts = JSON.stringify({
  title: document.title,
  scripts: document.scripts.length,
  widths: [...document.images].map(image => image.naturalWidth),
  overflow: document.documentElement.scrollWidth - innerWidth,
  fetched: performance.getEntriesByType("resource").length,
  chapters: [...document.querySelectorAll("section")].map(section => section.id),
  broken: [...document.links].filter(link => !document.querySelector(link.hash)).length,
  text: document.body.innerText,
})</script>"""


@pytest.fixture(scope="module")
def written(result_of):
    return files.Report(result_of("sam"), "ru").files()


@pytest.fixture
def no_drawing(monkeypatch):
    monkeypatch.setattr("baranov.report.images.png_of", lambda *_: b"")


def chromium(folder, *arguments):
    program = shutil.which("chromium") or shutil.which("google-chrome")
    if not program:
        pytest.skip("Chromium is not on PATH")
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking"
    flags += " disable-component-update disable-sync"
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        flags += " no-sandbox"
    command = [program, *(f"--{flag}" for flag in flags.split()), f"--user-data-dir={folder / 'u'}"]
    done = subprocess.run([*command, *arguments], capture_output=True, timeout=120, check=True)
    return done.stdout.decode()


def test_the_page_shows_and_prints_in_a_browser(written, result_of, awkward_names, tmp_path):
    # Without the page's own ban on scripts, so that escaping alone is on trial.
    html, bans = re.subn("<meta http-equiv.*", MEASURE, written["report.html"].decode())
    page, pdf = tmp_path / "report.html", tmp_path / "report.pdf"
    page.write_text(html, encoding="utf-8")
    dom = chromium(tmp_path, "--dump-dom", f"--print-to-pdf={pdf}", page.as_uri())
    facts = json.loads(unescape(re.search('data-facts="(.*?)"', dom)[1]))

    assert (bans, facts["scripts"], facts["fetched"], facts["broken"]) == (1, 1, 0, 0)
    assert facts["title"] == result_of("sam").data.name
    assert all(name in facts["text"] for name in awkward_names)
    assert len(facts["widths"]) == sum(name.startswith("figures/") for name in written) > 10
    assert min(facts["widths"]) > 1000
    assert facts["overflow"] <= 0
    assert facts["chapters"] == [part.name.lower() for part in Part]
    assert 8 <= len(re.findall(rb"/Type /Page\b", pdf.read_bytes())) <= 25


def test_the_workbook_has_text_as_text_and_numbers_unrounded(written, result_of, awkward_names):
    book = CalamineWorkbook.from_filelike(io.BytesIO(written["tables.xlsx"]))
    fleets = book.get_sheet_by_name("fleets", load_merged_cells=False).to_python()[3:]
    assert tuple(row[0] for row in fleets) == awkward_names
    heading, *rows = book.get_sheet_by_name("summary", load_merged_cells=False).to_python()[2:]
    ssb = [row[heading.index("Нерестовая биомасса, т")] for row in rows]
    assert ssb == pytest.approx(result_of("sam").summary["ssb"].to_list(), rel=1e-14)
    with zipfile.ZipFile(io.BytesIO(written["tables.xlsx"])) as archive:
        assert not any(b"<f>" in archive.read(name) for name in archive.namelist())


def test_nothing_is_cut_off_at_the_edge_of_a_figure(written):
    for name in (name for name in written if name.endswith(".png")):
        pixels = np.asarray(Image.open(io.BytesIO(written[name])).convert("L"))
        assert pixels.min() < 100, name
        assert min(pixels[[0, -1]].min(), pixels[:, [0, -1]].min()) == 255, name


def test_names_are_not_mathtext_when_a_figure_is_saved_later():
    def draw():
        figure, (axes,) = plots.canvas()
        axes.bar(["a", "$x_{$"], [1, 2], label="_$y^{$")
        axes.set_title("$z_{$")
        return figure

    figure = figure_of(Chart("name", "", draw), Translator())
    figure.savefig(io.BytesIO(), format="svg")
    assert [text.get_text() for text in figure.legends[0].get_texts()] == ["_$y^{$"]


def test_status_is_judged_against_the_reference_points(result_of):
    result = result_of("xsa")
    ssb, f = result.summary[["ssb", "fbar"]].iloc[-1]

    def notes(estimated=(), **points):
        table = pd.DataFrame({"name": list(points), "source": "user"})
        table.loc[table["name"].isin(estimated), "source"] = "estimated"
        changed = result.extended(
            values={"reference_points": points}, tables={"reference_points": table}
        )
        section = next(stock_status.sections(changed, Translator()))
        return [(block.note, block.verdict) for block in section.blocks[:2]]

    healthy = notes(blim=ssb / 3, bpa=ssb / 2, fmsy=f * 2, flim=f * 3)
    assert healthy == [("above Bpa", "good"), ("below Fmsy", "good")]
    strained = notes(blim=ssb / 2, bpa=ssb * 2, fmsy=f / 2, flim=f * 2)
    assert strained == [("below Bpa", "attention"), ("above Fmsy", "attention")]
    collapsed = notes(blim=ssb * 2, bpa=ssb * 3, fmsy=f / 3, flim=f / 2)
    assert collapsed == [("below Blim", "attention"), ("above Flim", "attention")]
    own_rule = notes(["bpa", "fmsy"], bpa=ssb / 2, ftr=f / 3, fmsy=f / 2)
    assert own_rule == [("above Bpa (estimated)", "good"), ("above Ftr", "attention")]


def test_every_headline_of_a_failed_fit_is_marked(result_of, no_drawing):
    failed = replace(result_of("xsa"), converged=False)
    headlines = contents_of(failed, Translator()).all(Headline)
    assert headlines
    assert all("NOT VALID" in headline.note for headline in headlines)
    charts = {chart.name: chart for chart in contents_of(failed, Translator()).all(Chart)}
    assert "NOT VALID" in charts["summary"].draw().texts[0].get_text()
    assert not charts["biology"].draw().texts
    page = files.Report(failed).files()["report.html"].decode()
    assert page.index("Do not use these results") < page.index("Recommended TAC")


def test_a_faulty_section_or_figure_is_reported_and_costs_nothing_else(result_of, monkeypatch):
    def sections(result, t):
        blocks = [Chart("../broken", "", lambda: 1 / 0), Paragraph("Still here")]
        yield Section(Part.DATA, "", blocks)
        raise KeyError("column")

    monkeypatch.setattr(inputs, "sections", sections)
    written = files.Report(result_of("tac")).files()
    page = unescape(written["report.html"].decode())
    for text in ("could not show 'broken'", "could not show 'inputs'", "Still here", "TAC"):
        assert text in page
    assert not any("broken" in name for name in written)


def test_a_column_shares_its_decimals_unless_that_hides_a_value():
    frame = pd.DataFrame(
        {"year": [2019, 2020, 2021], "f": [0.1, 0.25, np.nan], "n": [5e4, 6e4, 0.02]}
    )
    cells = [column.cells for column in columns_of(Table("", "", frame), Translator())]
    assert cells == [
        ["2019", "2020", "2021"],
        ["0.100", "0.250", "–"],
        ["50,000", "60,000", "0.0200"],
    ]


def test_limits_are_rounded_like_their_estimate():
    frame = pd.DataFrame({"Biomass": [239.2], "Low": [80.26], "High": [574.4]})
    cells = [column.cells[0] for column in columns_of(Table("", "", frame), Translator())]
    assert cells == ["239", "80", "574"]
