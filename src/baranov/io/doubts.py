"""The notices that may mean a wrong number, and so are shown as warnings."""

PERCENT = "the values are in percent, and were divided by 100"
GRAMS_ASSUMED = (
    "the weights were read as grams; if they are kilograms, head the column 'weight, kg'"
)
UNIT_FROM_TITLE = "a column has no unit in its heading, so the unit in the title was used"
ERROR_CELLS = "cells hold an error or a formula without a value, and count as blank"


def is_doubt(notice: str) -> bool:
    return notice.endswith((PERCENT, GRAMS_ASSUMED, UNIT_FROM_TITLE, ERROR_CELLS))
