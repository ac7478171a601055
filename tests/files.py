"""Reading and writing single files, which the product does only as part of an input."""

from pathlib import Path

from baranov.io.formats.lowestoft.lines import File
from baranov.io.formats.lowestoft.tables import table_in
from baranov.io.formats.rfit.fit import fit_in
from baranov.io.formats.rfit.workspace import Workspace, reading
from baranov.io.readers.stock.write import stock_files
from baranov.io.text.files import Log
from baranov.io.text.new_files import write_files


def read_lowestoft(path, log):
    """The table as written, spread over all its years and ages. NA and blanks are NaN."""
    return table_in(File.read(path, log))


def read_rfit(path):
    path = Path(path)
    with reading(path):
        return fit_in(Workspace.of([path], Log()))


def write_stock(stock, folder):
    """Write the files that `read_stock` reads back unchanged. No file is overwritten."""
    write_files(folder, stock_files(stock))
