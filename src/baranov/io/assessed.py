"""A stock with the N and F of an assessment that was made elsewhere."""

from pathlib import Path

from baranov.data.assessed import AssessedStock
from baranov.errors import refusal
from baranov.io.foreign import r_input
from baranov.io.inputs import Input
from baranov.io.results.format import MAIN_FILE
from baranov.io.text import Location, Log


def holds_estimates(path: Path) -> bool:
    """Whether this may be another program's assessment, and is no result folder."""
    if not path.exists() or path.name == MAIN_FILE or (path / MAIN_FILE).exists():
        return False
    return r_input(path) is not None


def is_saved_fit(source: Path) -> bool:
    """Whether it is a fit of SAM in R."""
    from baranov.io.r_input import holds_fit, workspace_of
    from baranov.io.rfit.workspace import reading

    if (path := r_input(source)) is None:
        return False
    with reading(path):
        return holds_fit(workspace_of(path, Log()))


def read_assessed(source: Location) -> AssessedStock:
    from baranov.io.flr.estimates import assessed_stock
    from baranov.io.r_input import workspace_of
    from baranov.io.rfit.workspace import reading

    given = Input.of(source)
    if is_saved_fit(Path(source)):
        raise refusal("imported-sam-fit", given.path)
    with reading(given.path):
        return assessed_stock(workspace_of(given.path, given.log, for_a_fit=False))
