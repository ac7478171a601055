import re
import subprocess
import sys
from importlib.resources import files
from pathlib import Path

import baranov
from baranov import registry
from tests.interface import attribute_lines, lines, result_lines


def test_every_public_name_is_there_and_documented():
    for name in baranov.__all__:
        assert getattr(baranov, name).__name__ == name
        assert getattr(baranov, name).__doc__
    assert not hasattr(baranov, "resolved")


def test_the_interface_is_as_recorded(result_of, tmp_path):
    recorded = Path(__file__).with_name("interface.txt").read_text(encoding="utf-8").splitlines()
    offered = [*lines(), *attribute_lines(result_of("xsa"))]
    for kind in (*registry.MODELS, *registry.EVALUATIONS, "tune"):
        offered += result_lines(kind, baranov.save(result_of(kind), tmp_path / kind, report=False))
    new = "".join(f"{line}\n" for line in dict.fromkeys(offered) if line not in recorded)
    (tmp_path / "new.txt").write_text(new, encoding="utf-8")
    assert set(recorded) - set(offered) == set(), "a release offered these, so they must stay"
    assert not new, f"to offer these, add {tmp_path / 'new.txt'} to interface.txt"


def test_the_manual_lists_every_public_name():
    page = (Path(__file__).parents[1] / "docs" / "python.md").read_text(encoding="utf-8")
    assert [name for name in baranov.__all__ if not re.search(rf"[`.]{name}\b", page)] == []


def test_the_package_is_typed():
    assert (files("baranov") / "py.typed").is_file()


def test_importing_it_loads_nothing_heavy():
    code = "import sys, baranov.cli.main; sys.exit(bool({'casadi', 'pandas'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
