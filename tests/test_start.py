"""start.py, with a stand-in for pip that leaves what pip does: a path in UTF-8."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

RUN = """
import start, venv
start.IMPORTS = "import baranov"
create = venv.create
venv.create = lambda home, **given: create(home, **given | {"with_pip": False})

def pip(*arguments):
    packages = next(start.HOME.glob("lib/*/site-packages"))
    (packages / "_baranov.pth").write_text(str(start.ROOT / "src"), "utf-8", "replace")

start.python = pip
start.install("")
print(start.works("import baranov; assert baranov.FOUND"))
"""


@pytest.fixture
def start(tmp_path):
    made = ["localedef", "-f", "CP1251", "-i", "ru_RU", tmp_path / "ru_RU.CP1251"]
    has_locale = (
        shutil.which("localedef") and not subprocess.run(made, capture_output=True).returncode
    )
    # Without that locale, ASCII fails on the path in the same way.
    locale = {"LOCPATH": str(tmp_path), "LC_ALL": "ru_RU.CP1251" if has_locale else "C"}
    root = tmp_path / os.fsdecode("Иван".encode("cp1251" if has_locale else "utf-8"))
    (root / "src/baranov").mkdir(parents=True)
    (root / "src/baranov/__init__.py").write_text("FOUND = True")
    (root / "pyproject.toml").touch()
    shutil.copy(Path(__file__).parents[1] / "start.py", root)

    def run():
        command = [sys.executable, "-c", RUN]
        return subprocess.run(command, cwd=root, env=locale, capture_output=True).stdout.decode()

    return root, run


def test_it_installs_once_under_a_cyrillic_name_and_mends_what_breaks(start):
    root, run = start
    assert run().startswith("Installing") and run() == "True\n"
    path = next(root.glob(".venv/lib/*/site-packages/*.pth"))
    for broken in ("/Иван/src".encode(), b""):
        path.write_bytes(broken)
        said = run()
        assert said.startswith("Installing") and said.endswith("True\n")
