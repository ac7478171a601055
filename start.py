"""Sets up a private environment in .venv, then assesses the example or runs the tests.

python3 start.py          assess the simulated example into example-result/
python3 start.py test     run the tests; further arguments go to pytest

It needs only Python 3.11 or later. BARANOV_VENV names another folder for the environment.
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
HOME = Path(os.environ.get("BARANOV_VENV", ROOT / ".venv")).resolve()
PYTHON = HOME / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def python(*arguments: str) -> None:
    status = subprocess.run([str(PYTHON), *arguments], cwd=ROOT, check=False).returncode
    if status:
        sys.exit(status)


def install(extras: str) -> None:
    """Install the checkout, unless that was done since its requirements last changed."""
    wanted = (ROOT / "pyproject.toml").read_bytes() + f"{ROOT}{extras}".encode()
    mark = HOME / f"installed-{hashlib.sha256(wanted).hexdigest()[:16]}"
    if mark.exists():
        return
    print("Installing baranov and what it needs. This happens once.", flush=True)
    venv.create(HOME, with_pip=True, symlinks=os.name != "nt")
    python("-m", "pip", "install", "--quiet", "--disable-pip-version-check", "-e", f".{extras}")
    mark.touch()


def main(arguments: list[str]) -> None:
    if sys.version_info[:2] < (3, 11):  # noqa: UP036 - an older Python may run this script
        sys.exit("baranov needs Python 3.11 or later.")
    if arguments[:1] == ["test"]:
        install("[test]")
        python("-m", "pytest", "-n", "auto", "--dist", "worksteal", *arguments[1:])
    elif arguments:
        sys.exit(__doc__)
    else:
        install("")
        if not (ROOT / "example-stock").exists():
            python("-m", "baranov", "example", "cod", "example-stock")
        python("-m", "baranov", "assess", "example-stock", "--out", "example-result")


if __name__ == "__main__":
    main(sys.argv[1:])
