"""The files that a user keeps in a folder."""

from pathlib import Path

from baranov import messages as msg
from baranov.errors import InputError, refusal

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xlsm", ".xls", ".ods")


def entries_of(folder: Path) -> list[Path]:
    """In the same order on every system, without hidden files and Excel's lock files."""
    try:
        paths = [path for path in folder.iterdir() if not path.name.startswith((".", "~"))]
    except OSError as error:
        raise refusal("folder-unreadable", folder, reason=msg.term(str(error.strerror))) from None
    return sorted(paths, key=lambda path: (path.stem.casefold(), path.name))


def entries_if_any(folder: Path) -> list[Path]:
    """For a place that the user did not name, and that need not be a folder or be readable."""
    try:
        return entries_of(folder)
    except InputError:
        return []


def is_table_file(path: Path) -> bool:
    return path.suffix.casefold() in TABLE_SUFFIXES and not is_readme(path)


def is_readme(path: Path) -> bool:
    return path.stem.casefold().startswith("readme")
