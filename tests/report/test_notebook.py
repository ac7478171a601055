"""What a notebook gets from results, inputs and figures."""

import io
import pickle

import pytest
from PIL import Image

from baranov.api.check import check
from baranov.api.figures import figures
from baranov.api.storage import save
from baranov.report.files import findings_html, notebook_html

IMAGE = 'src="data:image/png'


def test_a_result_shows_its_tables_and_plots(result_of):
    fragment = result_of("tac")._repr_html_()
    assert "<table" in fragment
    assert fragment.count(IMAGE) == len(figures(result_of("tac"))) > 0
    assert "<html" not in fragment


@pytest.mark.parametrize(("kind", "plots"), [("xsa", 2), ("production", 1), ("tac", 0)])
def test_inputs_show_with_their_names_as_text(kind, plots, result_of):
    fragment = notebook_html(result_of(kind).data)
    assert "<table" in fragment
    assert fragment.count(IMAGE) == plots
    assert "&lt;script&gt;" in fragment
    assert "<script" not in fragment
    assert "tables.xlsx" not in fragment


def test_findings_show_the_warnings_first(result_of):
    found = check(result_of("tac").data)
    fragment = findings_html(found.data, found.found, ["a <b> c"], ["a notice"], found.missing)
    places = [fragment.index(text) for text in ("a &lt;b&gt; c", found.found[0], "a notice")]
    assert places == sorted(places)


def test_figures_of_a_folder_show_without_pyplot(result_of, tmp_path):
    folder = save(result_of("tac"), tmp_path / "result", report=False)
    drawn = figures(folder, lang="ru")
    assert drawn._repr_html_().count(IMAGE) == len(drawn)
    figure = pickle.loads(pickle.dumps(drawn["plan"]))
    assert figure.axes[1].get_ylabel() == "ОДУ, т"
    assert Image.open(io.BytesIO(figure._repr_png_())).width > 600
