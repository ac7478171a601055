"""Examples to run and to edit."""

from collections.abc import Callable
from pathlib import Path

import pandas as pd

from baranov.api.examples import notes, tables
from baranov.errors import InputError
from baranov.io.new_files import write_files
from baranov.io.settings import SHARED_FILE
from baranov.io.stock.write import stock_files, stock_sheets
from baranov.io.text import Location
from baranov.io.writing import csv_bytes, workbook_bytes
from baranov.models.sam.simulate import simulated_stock

Files = dict[str, bytes]

_WITH_UNITS = {"number": "number, thousands", "weight": "weight, g"}


def example(name: str, folder: Location) -> Path:
    """Write an example into a folder, and return the path to assess. No file is overwritten.

    Args:
        name: ``cod``, a simulated cod-like stock at age; ``production``, simulated catch and
            indices; ``cohorts``, simulated abundance and catch at age; ``bream``, the table of
            Mosiyash and Shashulovsky (2003); or ``templates``, a workbook for each of the four.
    """
    if name not in _EXAMPLES:
        raise InputError(f"there is no example '{name}'; the examples are {', '.join(_EXAMPLES)}")
    make, note, run = _EXAMPLES[name]
    files = make()
    readme = f"{note}\n\nIn this folder, run:\n  baranov check {run}\n  baranov assess {run}\n"
    write_files(folder, files | {"README.txt": readme.encode()})
    return Path(folder, run) if len(files) == 1 else Path(folder)


def _cod() -> Files:
    return stock_files(simulated_stock()) | {SHARED_FILE: notes.COD_SETTINGS.encode()}


def _production() -> Files:
    return {"simulated.csv": csv_bytes(tables.simulated_series())}


def _cohorts() -> Files:
    return {f"{name}.csv": csv_bytes(table) for name, table in tables.simulated_cohorts().items()}


def _bream() -> Files:
    return {"bream.csv": csv_bytes(tables.bream())}


def _templates() -> Files:
    books = {
        "stock": (stock_sheets(simulated_stock()), notes.STOCK_WORKBOOK),
        "production": ({"production": tables.simulated_series()}, notes.PRODUCTION),
        "cohorts": (tables.simulated_cohorts(), notes.COHORTS),
        "tac": ({"tac": tables.bream().rename(columns=_WITH_UNITS)}, notes.BREAM),
    }
    return {
        f"{name}.xlsx": workbook_bytes(
            sheets | {"notes": pd.DataFrame({"notes": note.split("\n")})}
        )
        for name, (sheets, note) in books.items()
    }


_EXAMPLES: dict[str, tuple[Callable[[], Files], str, str]] = {
    "cod": (_cod, notes.COD, "."),
    "production": (_production, notes.PRODUCTION, "simulated.csv"),
    "cohorts": (_cohorts, notes.COHORTS, "."),
    "bream": (_bream, notes.BREAM, "bream.csv"),
    "templates": (_templates, notes.TEMPLATES, "stock.xlsx"),
}
