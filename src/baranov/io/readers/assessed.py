"""A stock with the N and F of an assessment that was made elsewhere."""

from pathlib import Path

from baranov.data.assessed import AssessedStock
from baranov.errors import InputError, refusal
from baranov.io.readers import estimate_tables
from baranov.io.readers.inputs import Input
from baranov.io.readers.stock.foreign import r_input
from baranov.io.readers.stock.read import as_declared, stock_parts
from baranov.io.results.format import MAIN_FILE
from baranov.io.text.files import Location, Log, located


def holds_estimates(path: Path) -> bool:
    """Whether this may be another program's assessment, and is no result folder."""
    if not path.exists() or path.name == MAIN_FILE or (path / MAIN_FILE).exists():
        return False
    if path.suffix.casefold() == ".toml" or r_input(path) is not None:
        return True
    try:
        return any(role in estimate_tables.ESTIMATED for role, _ in stock_parts(path, Log())[1])
    except InputError:
        return False


def is_saved_fit(source: Path) -> bool:
    """Whether it is a fit of SAM in R."""
    if (path := r_input(source)) is None:
        return False
    from baranov.io.formats.r_input import holds_fit, workspace_of
    from baranov.io.formats.rfit.workspace import reading

    with reading(path):
        return holds_fit(workspace_of(path, Log(), for_a_fit=False))


def read_assessed(source: Location) -> AssessedStock:
    given = Input.of(source)
    with located(source):
        if r_input(Path(source)) is None:
            stock = estimate_tables.assessed_stock(*stock_parts(source, given.log), given.log)
        else:
            stock = _of_flr(given)
        given.log.require_statements_met()
        declared = as_declared(stock, given.log.stated)
    return AssessedStock.of(declared, stock.numbers, stock.fishing_mortality, stock.plus_group)


def _of_flr(given: Input) -> AssessedStock:
    from baranov.io.formats.flr.estimates import assessed_stock
    from baranov.io.formats.r_input import holds_fit, workspace_of
    from baranov.io.formats.rfit.workspace import reading

    given.without_parts()
    with reading(given.path):
        workspace = workspace_of(given.path, given.log, for_a_fit=False)
        if holds_fit(workspace):
            raise refusal("imported-sam-fit")
        return assessed_stock(workspace)
