"""A stock with the N and F of an assessment that was made elsewhere."""

from pathlib import Path

from baranov.data.assessed import AssessedStock
from baranov.io.rfit import is_r_file
from baranov.io.text import Location, Log


def holds_estimates(path: Location) -> bool:
    """Whether this may be another program's assessment, and is no result folder."""
    return is_r_file(path)


def read_assessed(path: Location) -> AssessedStock:
    from baranov.io.flr.estimates import assessed_stock
    from baranov.io.rfit.workspace import Workspace, reading

    path = Path(path)
    with reading(path):
        return assessed_stock(Workspace.of([path], Log()))
