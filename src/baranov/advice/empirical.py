"""What an empirical rule adds to a result, and what stands beside a fit that cannot advise."""

from dataclasses import dataclass, field

from baranov.advice.records import StockSize, Tac
from baranov.data.record import Record
from baranov.data.result import Method, Result
from baranov.errors import refusal
from baranov.messages import Message


@dataclass(frozen=True)
class WithoutStock:
    """The ability of a model that estimates no stock: ``code`` says what to do instead."""

    code: str


def require_a_stock(model: Method) -> None:
    """Before a forecast, or advice that rests on one."""
    if without_stock := model.ability(WithoutStock):
        raise refusal(without_stock.code)


@dataclass(frozen=True, kw_only=True)
class RuleAdvice(Tac):
    """A TAC from an empirical rule, with every part of it. It rests on no forecast.

    Weights are in the unit of the catch. A part that the rule does not use is None. Where some
    discards survive, ``base``, ``uncapped``, ``dead_catch`` and ``harvest_rate`` count only the
    fish that die, and ``tac`` the whole catch.

    Attributes:
        year: The first of the ``years_valid`` years that the advice is for.
        base: What the rule and its limit start from.
        index_a: The recent index; ``index_b`` is the earlier one that it is compared with.
        status_index: What is compared with ``itrigger``.
        steps: Where each part that was not given came from.
    """

    year: int
    uncapped: float
    capped: bool
    years_valid: int
    previous_advice: float
    change: float | None
    base: float
    dead_catch: float
    index: str
    index_a: float
    index_a_years: list[int]
    status_index: float
    itrigger: float
    b: float
    m: float
    index_b: float | None = None
    index_b_years: list[int] | None = None
    r: float | None = None
    lc: float | None = None
    mean_length: float | None = None
    reference_length: float | None = None
    f: float | None = None
    harvest_rate: float | None = None
    harvest_years: list[int] | None = None
    discard_rate: float | None = None
    landings: float | None = None
    steps: list[Message] = field(default_factory=list)

    def stock(self, result: Result) -> StockSize:
        return StockSize(self.index_a, result.summary["index"], is_weight=False)


@dataclass(frozen=True)
class Unfit(Record):
    """Why a fit cannot carry advice, and the empirical rule's figure if the data give one.

    Attributes:
        detail: Why there is no figure.
        warnings: Those of the rule.
    """

    HOME = "empirical_advice"

    finding: Message
    rule: str | None = None
    year: int | None = None
    tac: float | None = None
    uncapped: float | None = None
    detail: Message | None = None
    warnings: list[Message] = field(default_factory=list)
