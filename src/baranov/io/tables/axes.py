"""Whether a table's labels are years and ages, and not year classes, lengths or months."""

from baranov import messages as msg
from baranov.io.tables.blocks import captions, key_of, stated_role
from baranov.io.tables.headers import Topic, topics, unknown_words
from baranov.io.tables.numbers import excerpt
from baranov.io.tables.sheets import Sheet
from baranov.io.tables.units import Dimension, units_in
from baranov.io.text.files import Log
from baranov.io.text.stated import line_to_write

_OLDEST_FIRST_AGE = 14
"""Classes that start above this are more likely centimetres than years."""


def require_years_and_ages(block: Sheet, corner: str, ages: range, role: str, log: Log) -> None:
    """``corner`` is the heading over the labels down the side."""
    around, of_corner = captions(block), topics(corner)
    if Topic.YEAR_CLASS in of_corner:
        line = line_to_write("roles", corner, "year")
        raise block.error("year-classes", text=excerpt(corner), line=line)
    if stated_role(block) or block.stated.role(block.file.name):
        return
    line = line_to_write("roles", key_of(block), role)
    names = (*around.titles, block.stem)
    has_ages = any(Topic.AGE in topics(text) for text in (*around.corner, *names))
    for text in around.corner:
        if _is_length(text) or Topic.PART_OF_YEAR in topics(text):
            raise block.error("not-by-age", text=excerpt(text), line=line)
    doubts = [text for text in (*around.corner, *names) if Topic.YEAR_CLASS in topics(text)]
    if not has_ages:
        for text in filter(_is_length, names):
            raise block.error("not-by-age", text=excerpt(text), line=line)
        doubts += [str(ages[0])] * (ages[0] > _OLDEST_FIRST_AGE)
    if not of_corner and unknown_words(corner) and corner not in ("Unnamed: 0", "V1"):
        doubts.append(corner)
    for text in doubts[:1]:
        block.notice(msg.caveat("axes-assumed", text=excerpt(text), line=line), log)


def _is_length(text: str) -> bool:
    units = units_in(text, is_heading=True)
    return Topic.LENGTH in topics(text) or any(u.dimension is Dimension.LENGTH for u in units)
