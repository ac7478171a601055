"""Runs the examples in the README and in docs/, each page in an empty folder.

``python`` blocks and the ``$ baranov`` lines of ``console`` blocks are run in order. A ``toml`` or
``csv`` block whose first line is ``# NAME.toml`` or ``# NAME.csv`` is written to that file.
"""

import re
import shlex
import tomllib
from pathlib import Path

import pytest

from baranov.cli.main import main

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"^\$ (?:\S*python3? -m |\S*/)?baranov (.*)$", re.MULTILINE)
REFERENCE = re.compile(r"^reference/")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path, monkeypatch, request):
    monkeypatch.chdir(tmp_path)
    # Drawing would take most of the time, and tests/report covers it.
    monkeypatch.setattr("baranov.report.images.png_of", lambda *_: b"")
    names = {"__name__": "__main__"}
    for language, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        if language == "toml":
            tomllib.loads(text)
        if language in ("toml", "csv") and (named := re.match(rf"# (\S+\.{language})\n", text)):
            Path(named[1]).parent.mkdir(exist_ok=True)
            Path(named[1]).write_text(text[named.end() :], encoding="utf-8")
        elif language == "python":
            exec(compile(text, str(page), "exec"), names)
        elif language == "console":
            for line in COMMAND.findall(text.replace("\\\n", " ")):
                words = shlex.split(line, comments=True)
                if any(map(REFERENCE.match, words)):
                    folder = request.getfixturevalue("reference")
                    words = [REFERENCE.sub(f"{folder}/", word) for word in words]
                assert main(words) == 0, line


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
    for file, heading in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", prose):
        target = page.parent / file if file else page
        assert target.exists()
        assert not heading or heading in anchors(target), f"{file}#{heading}"


def anchors(page):
    prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
    headings = re.findall(r"^#+ (.*)$", prose, re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}
