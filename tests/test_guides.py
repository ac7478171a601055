"""The reference and the notebook, which tests/test_docs.py does not cover."""

import json
from pathlib import Path

from baranov.report import files
from tests.reference_page import PAGE, page


def test_the_reference_is_what_the_docstrings_say():
    assert PAGE.read_text(encoding="utf-8") == page(), "run python -m tests.reference_page"


def test_the_notebook_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(files.Report, "files", lambda *_, **__: {})
    cells = json.loads(PAGE.with_name("tour.ipynb").read_text(encoding="utf-8"))["cells"]
    names = {}
    for cell in cells:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]), names)
    assert names["advice"].values["advice"]["tac"] > 0
    assert Path("tour-result/result.json").exists()
