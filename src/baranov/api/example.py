"""Examples to run and to edit."""

from pathlib import Path

import pandas as pd

from baranov import registry
from baranov.errors import refusal
from baranov.io.new_files import write_files
from baranov.io.text import Location
from baranov.io.writing import workbook_bytes
from baranov.models.abilities import Example

TEMPLATES = "templates"


def example(name: str, folder: Location) -> Path:
    """Write an example into a folder, and return the path to assess. No file is overwritten.

    Args:
        name: ``cod``, a simulated cod-like stock at age; ``production``, simulated catch and
            indices; ``cohorts``, simulated abundance and catch at age; ``bream``, the table of
            Mosiyash and Shashulovsky (2003); or ``templates``, a workbook for each kind of data.
    """
    known = examples()
    if name == TEMPLATES:
        files = {f"{own.template}.xlsx": _template(own) for own in known.values()}
        listed = (f"{file}: {own.title}" for file, own in zip(files, known.values(), strict=True))
        note = "\n".join(
            ["A workbook for each kind of data. Its sheet 'notes' explains it.", *listed]
        )
        run = next(iter(files))
    elif name in known:
        files, note, run = dict(known[name].files()), known[name].note, known[name].source
    else:
        raise refusal("no-such-example", name=name, known=", ".join([*known, TEMPLATES]))
    readme = f"{note}\n\nIn this folder, run:\n  baranov check {run}\n  baranov assess {run}\n"
    write_files(folder, files | {"README.txt": readme.encode()})
    return Path(folder, run) if len(files) == 1 else Path(folder)


def examples() -> dict[str, Example]:
    found = (registry.model_named(name).ability(Example) for name in registry.MODELS)
    return {own.name: own for own in found if own}


def _template(own: Example) -> bytes:
    notes = pd.DataFrame({"notes": (own.template_note or own.note).split("\n")})
    return workbook_bytes({**own.sheets(), "notes": notes})
