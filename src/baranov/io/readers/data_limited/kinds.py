"""Whether a path holds length frequencies, or a yearly table with advice or lengths."""

from pathlib import Path

from baranov.errors import InputError
from baranov.io.readers.data_limited.history import has_advice, yearly_and_lengths
from baranov.io.text.files import Log


def holds_history(path: Path) -> bool:
    yearly, lengths = _counted(path)
    return len(yearly) == 1 and (lengths > 0 or yearly[0])


def holds_only_lengths(path: Path) -> bool:
    yearly, lengths = _counted(path)
    return lengths > 0 and not yearly


def _counted(path: Path) -> tuple[list[bool], int]:
    """Whether each yearly table has advice, and how many tables of lengths there are."""
    try:
        yearly, lengths = yearly_and_lengths(path, Log())
    except InputError:
        return [], 0
    return list(map(has_advice, yearly)), len(lengths)
