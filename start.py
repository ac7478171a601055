"""Sets up a private environment in .venv, then opens the page, assesses the example or tests.

python3 start.py app      open the page in the browser; further arguments go to `baranov app`
python3 start.py          assess the simulated example into example-result/
python3 start.py test     run the tests; further arguments go to pytest

It needs only Python 3.11 or later. BARANOV_VENV names another folder for the environment.
An environment that no longer works is made again.
"""

import hashlib
import os
import signal
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
HOME = Path(os.environ.get("BARANOV_VENV", ROOT / ".venv")).resolve()
PYTHON = HOME / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
IMPORTS = "import baranov, casadi, docx, flask, matplotlib, pandas, pydantic, scipy, waitress"


def python(*arguments: str) -> None:
    with subprocess.Popen([str(PYTHON), *arguments], cwd=ROOT) as process:
        signal.signal(signal.SIGTERM, lambda *_: process.terminate())
        try:
            status = process.wait()
        except KeyboardInterrupt:  # It was sent to the child too, which may need time to tidy up.
            sys.exit(process.wait())
    if status:
        sys.exit(status)


def works(code: str) -> bool:
    """Whether the environment's Python can run this."""
    try:
        return not subprocess.run([PYTHON, "-c", code], capture_output=True, check=False).returncode
    except OSError:
        return False


def point_to_checkout() -> None:
    """In ASCII. pip writes the path in UTF-8, and Python reads it in the locale's encoding."""
    line = f"import os, sys; sys.path.append(os.fsdecode({os.fsencode(ROOT / 'src')!r}))\n"
    for file in HOME.glob("[Ll]ib*/**/site-packages/*baranov*.pth"):
        file.write_text(line, encoding="ascii")


def install(extras: str) -> None:
    """Install the checkout, unless that was done since its requirements last changed, and works."""
    wanted = (ROOT / "pyproject.toml").read_bytes() + os.fsencode(f"{ROOT}{extras}")
    mark = HOME / f"installed-{hashlib.sha256(wanted).hexdigest()[:16]}"
    if mark.exists() and works(IMPORTS):
        return
    print("Installing baranov and what it needs. This takes a few minutes.", flush=True)
    is_broken = mark.exists() or not works("import pip")
    for afresh in dict.fromkeys([is_broken, True]):
        # A folder that is no environment may hold anything, and is never emptied.
        clear = afresh and (HOME / "pyvenv.cfg").exists()
        venv.create(HOME, clear=clear, with_pip=True, symlinks=os.name != "nt")
        python("-m", "pip", "install", "--quiet", "--disable-pip-version-check", "-e", f".{extras}")
        point_to_checkout()
        if works(IMPORTS):
            mark.touch()
            return
    print("baranov was installed, but does not start:", flush=True)
    python("-c", IMPORTS)


def main(arguments: list[str]) -> None:
    if sys.version_info[:2] < (3, 11):  # noqa: UP036 - an older Python may run this script
        sys.exit("baranov needs Python 3.11 or later.")
    if arguments[:1] == ["test"]:
        install("[test]")
        python("-m", "pytest", "-n", "auto", "--dist", "worksteal", *arguments[1:])
    elif arguments[:1] == ["app"]:
        install("")
        python("-m", "baranov", *arguments)
    elif arguments:
        sys.exit(__doc__)
    else:
        install("")
        if not (ROOT / "example-stock").exists():
            python("-m", "baranov", "example", "cod", "example-stock")
        python("-m", "baranov", "assess", "example-stock", "--out", "example-result")


if __name__ == "__main__":
    main(sys.argv[1:])
