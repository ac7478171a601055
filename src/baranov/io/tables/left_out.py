"""The account of the files, sheets and tables that are not read."""

from collections.abc import Callable, Sequence

from baranov import messages as msg
from baranov.io.tables.blocks import key_of, stated_role
from baranov.io.tables.headers import Topic, meaning, topics
from baranov.io.tables.layout import choose_sheet
from baranov.io.tables.numbers import excerpt, is_number
from baranov.io.tables.sheets import Sheet
from baranov.io.text.files import Log
from baranov.io.text.stated import IGNORE, line_to_write
from baranov.messages import Message

_FEWEST_NUMBERS = 4


def chosen_blocks(
    blocks: list[Sheet], names: Sequence[str], suits: Callable[[Sheet], bool], log: Log
) -> list[Sheet]:
    """The tables that suit, on the one sheet that has them. All others are accounted for."""
    by_sheet: dict[str, list[Sheet]] = {}
    for block in blocks:
        by_sheet.setdefault(block.name, []).append(block)
    firsts = [next(filter(suits, sheets), sheets[0]) for sheets in by_sheet.values()]
    stated = [block for block in firsts if stated_role(block) == "data"]
    first = choose_sheet(stated or firsts, names, suits)
    chosen = [block for block in by_sheet[first.name] if block is first or suits(block)]
    for block in blocks:
        if not any(block is sheet for sheet in chosen):
            leave_out(block, log)
    return chosen


def leave_out(block: Sheet, log: Log, role: str = "") -> None:
    """A warning if it looks like data, and otherwise a notice. ``role`` is what it might be."""
    if meaning(block.name) == "note":
        return
    about = topics(block.stem)
    if Topic.OUTPUT in about and not about & {Topic.INDEX, Topic.CATCH}:
        text = msg.note("not-needed")
    elif not has_numbers(block):
        text = msg.note("sheet-name-unknown" if role else "no-data-here")
    elif block.is_one_of_several:
        place = msg.note("table-at-line", line=block.rows[0][0].line, text=excerpt(key_of(block)))
        text = msg.placed(place, unread(key_of(block), role))
    else:
        text = unread(key_of(block), role)
    block.notice(text, log)


def unread(name: str, role: str = "") -> Message:
    """The warning for data that is not used, with the lines that settle it."""
    line = line_to_write("roles", name, role or IGNORE)
    return msg.caveat("data-of-no-role" if role else "data-left-out", line=line)


def has_numbers(block: Sheet) -> bool:
    rows = block.rows[:200]
    counts = [sum(is_number(cell.text) for cell in row[:50]) for row in rows]
    is_mostly = 2 * sum(counts) >= sum(bool(cell.text) for row in rows[1:] for cell in row[:50])
    return sum(counts) >= _FEWEST_NUMBERS and (is_mostly or sum(n > 1 for n in counts) > 2)
