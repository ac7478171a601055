"""A stock with the N and F of an assessment that was made elsewhere."""

from pathlib import Path

from baranov.data.assessed import AssessedStock
from baranov.errors import InputError
from baranov.io.readers import estimate_tables
from baranov.io.readers.inputs import Input
from baranov.io.readers.stock.declared import as_declared
from baranov.io.readers.stock.foreign import r_input
from baranov.io.readers.stock.read import stock_parts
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
    from baranov.io.formats.r_input import is_fit_of_sam

    return is_fit_of_sam(path)


def read_assessed(source: Location) -> AssessedStock:
    given = Input.of(source)
    with located(source):
        if r_input(Path(source)) is None:
            stock = estimate_tables.assessed_stock(*stock_parts(source, given.log), given.log)
        else:
            from baranov.io.formats.r_input import read_r_assessed

            stock = read_r_assessed(given.without_parts().path, given.log)
        given.log.require_statements_met()
        declared = as_declared(stock, given.log.stated)
    return AssessedStock.of(declared, stock.numbers, stock.fishing_mortality, stock.plus_group)
