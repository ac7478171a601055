"""Which method `assess` chose, and why."""

from dataclasses import dataclass

from baranov.data.record import Record
from baranov.messages import Message


@dataclass(frozen=True)
class MethodChoice(Record):
    """``finding`` is the reason. ``allowed`` names every method that the data allow."""

    HOME = "method_choice"

    chosen: str
    allowed: list[str]
    finding: Message
