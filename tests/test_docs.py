"""Runs the examples in the README and in docs/, each page in an empty folder.

``python`` blocks and the ``$ baranov`` lines of ``console`` blocks are run in order. A ``toml`` or
``csv`` block whose first line is ``# NAME.toml`` or ``# NAME.csv`` is written to that file.
"""

import re
import shlex
import tomllib
from pathlib import Path

import pytest

from baranov.cli.main import commands, main, subcommand
from baranov.cli.parser import option_of
from baranov.io.readers.settings import DATA_KEYS
from baranov.io.tables.roles import Role
from baranov.io.text.stated import KEYS
from tests import interface

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"^\$ (?:\S*python3? -m |\S*/)?baranov (.*)$", re.MULTILINE)
REFERENCE = re.compile(r"^reference/")
NOT_OURS = {"newtonsteps", "fit", "rm", "--host"}
"""Words of R and of Dask that look like settings or flags."""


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


def every_setting():
    named = (
        line.partition("] ")[2].partition(" = ")[0] for line in interface.lines() if line[0] == "["
    )
    return {part for name in named for part in name.split(".")} | {
        *KEYS,
        *DATA_KEYS,
        *Role,
        "name",
        "base",
        "fbar",
    }


def test_the_docs_name_only_flags_and_settings_that_exist():
    flags = {
        name: {"--lang", "--help", *map(option_of, subcommand(name).declared.flags)}
        for name in commands()
    }
    any_flag, settings, unknown = set().union(*flags.values(), ["--version"]), every_setting(), []
    for page in PAGES:
        prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
        for code in re.findall(r"`([^`]+)`", prose):
            words = code.removeprefix("baranov ").split() or [""]
            if words[0] in flags or words[0].startswith("--"):
                known = flags.get(words[0], any_flag)
                unknown += [
                    (page.name, f) for f in re.findall(r"--[a-z][a-z-]*", code) if f not in known
                ]
            elif assigned := re.match(r"([a-z_][a-z_0-9]*)\S* = ", code):
                unknown += [(page.name, assigned[1])] * (assigned[1] not in settings)
        for table in re.findall(r"^\| Setting \|.*\n((?:\|.*\n)+)", prose, re.MULTILINE):
            cells = " ".join(row.split("|")[1] for row in table.splitlines())
            names = [
                part
                for name in re.findall(r"`([a-z][a-z_0-9.]*)`", cells)
                for part in name.split(".")
            ]
            unknown += [(page.name, name) for name in names if name not in settings]
    assert not [(page, name) for page, name in unknown if name not in NOT_OURS]
