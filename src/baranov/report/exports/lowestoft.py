"""A stock's inputs as Lowestoft files with an index file, and its estimates of N and F."""

from dataclasses import replace

from baranov import messages as msg
from baranov.data.fits import AtAge
from baranov.data.result import Result
from baranov.data.stock import Stock
from baranov.data.table import NO_AGE, AgeTable
from baranov.io.formats.lowestoft.tables import lowestoft_text
from baranov.io.readers.stock.write import stock_files
from baranov.io.tables.roles import NAMES, Role
from baranov.report.exports.files import Files, stock_of

_IN_ORDER = (
    *(Role.REPORTED_CATCH, Role.CATCH, Role.CATCH_WEIGHT, Role.STOCK_WEIGHT),
    *(Role.NATURAL_MORTALITY, Role.MATURITY, Role.PROP_F, Role.PROP_M),
)
"""The first eight lines of an index file, on which the old programs rely."""
_F_CODE, _N_CODE = 27, 28


def files(result: Result) -> Files:
    stock = stock_of(result, "lowestoft")
    has_index = len(stock.catch_fleets) == 1
    made = stock_files(_with_every_table(stock) if has_index else stock)
    if has_index:
        first = [f"{NAMES[role][0].replace(' ', '_')}.dat" for role in _IN_ORDER]
        # An index knows a file by its type code, which the share landed does not have.
        title = " ".join(stock.name.split())
        made["index.txt"] = "\n".join([title, "1", *first, *{"survey.dat"} & {*made}, ""]).encode()
    made |= {name: text for name, text in result.files.items() if name.endswith(".cfg")}
    made |= {f"estimates/{name}": text for name, text in estimate_files(result).items()}
    return Files(made, [] if has_index else [msg.note("lowestoft-without-index")])


def estimate_files(result: Result) -> dict[str, bytes]:
    fit, name = AtAge.of(result), result.data.name
    return {
        "stock_n.dat": lowestoft_text(fit.numbers, f"{name}: stock numbers", _N_CODE).encode(),
        "harvest.dat": lowestoft_text(fit.fishing_mortality, f"{name}: F", _F_CODE).encode(),
    }


def _with_every_table(stock: Stock) -> Stock:
    fleet, *others = stock.fleets
    none = AgeTable.full(stock.years, stock.ages, 0.0)
    total = AgeTable(fleet.years[0], NO_AGE, stock.catch_in_weight(fleet.years)[:, None])
    return replace(
        stock,
        fleets=(replace(fleet, prop_f=fleet.prop_f or none), *others),
        prop_m=stock.prop_m or none,
        reported_catch=stock.reported_catch or total,
    )
