import subprocess
import sys
from importlib.resources import files

import baranov


def test_every_public_name_is_there_and_documented():
    for name in baranov.__all__:
        assert getattr(baranov, name).__name__ == name
        assert getattr(baranov, name).__doc__
    assert not hasattr(baranov, "resolved")


def test_the_package_is_typed():
    assert (files("baranov") / "py.typed").is_file()


def test_importing_it_loads_nothing_heavy():
    code = "import sys, baranov.cli.main; sys.exit(bool({'casadi', 'pandas'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
