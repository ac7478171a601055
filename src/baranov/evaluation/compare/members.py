"""The fits of a comparison. It keeps each as a result folder of its own, to advise from later."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from baranov.data.result import Result
from baranov.errors import InputError, refusal
from baranov.io.results.format import own_files, read_result, with_main_file

_FOLDER = "members"


def with_members(comparison: Result, fits: Mapping[str, Result]) -> Result:
    """The folders are numbered in the order of the fits, whose names may be any text."""
    files = {
        f"{_FOLDER}/{number}/{name}": content
        for number, fit in enumerate(fits.values(), start=1)
        for name, content in with_main_file(fit, own_files(fit)).items()
    }
    return replace(comparison, files=files, solution=dict(fits))


def members_of(comparison: Result) -> dict[str, Result]:
    if isinstance(comparison.solution, dict):
        return dict(comparison.solution)
    fits = {}
    with TemporaryDirectory() as folder:
        for name, content in comparison.files.items():
            path = Path(folder, name)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
        for number, name in enumerate(comparison.data.fits, start=1):
            try:
                fits[name] = read_result(Path(folder, _FOLDER, str(number)))
            except InputError:
                raise refusal("member-not-kept", name=name, folder=f"{_FOLDER}/{number}") from None
    return fits
