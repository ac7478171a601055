"""A stock that somebody else has assessed."""

from collections.abc import Iterator
from dataclasses import dataclass, fields
from typing import Self

from baranov import messages as msg
from baranov.data.estimates import estimate_mistakes, yearly_f
from baranov.data.last_years import Role, Yearly
from baranov.data.stock import Stock
from baranov.data.table import AgeTable
from baranov.messages import Message


@dataclass(frozen=True, kw_only=True, repr=False)
class AssessedStock(Stock):
    """Catches and biology, with the estimates of an assessment that was made elsewhere.

    Attributes:
        numbers: Thousands on 1 January.
        fishing_mortality: Total F per year.
        plus_group: Whether the oldest age holds all older fish too, if the source says.
    """

    ARGUMENT = "STOCK", "An FLStock in an R file, or tables of N and F beside the biology."

    numbers: AgeTable
    fishing_mortality: AgeTable
    plus_group: bool | None = None

    @classmethod
    def of(
        cls,
        stock: Stock,
        numbers: AgeTable,
        fishing_mortality: AgeTable,
        plus_group: bool | None = None,
    ) -> Self:
        shared = {member.name: getattr(stock, member.name) for member in fields(Stock)}
        return cls(
            **shared,
            numbers=numbers,
            fishing_mortality=fishing_mortality,
            plus_group=plus_group,
        )

    def mistakes(self) -> Iterator[Message]:
        yield from super().mistakes()
        yield from estimate_mistakes(self)

    def yearly(self) -> Iterator[Yearly]:
        """Its surveys do not enter a TAC. Its catch and F are judged against each other."""
        yield from (one for one in super().yearly() if one.role not in (Role.INDEX, Role.CATCH))
        yield Yearly.table(msg.term("stock numbers"), Role.OTHER, self.numbers)
        yield yearly_f(self)

    def obstacles(self) -> Iterator[Message]:
        return iter(())
