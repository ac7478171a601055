"""``[advice.scenarios]`` and ``[advice.history]``: the user's rows of an advice sheet."""

from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, NonNegativeFloat, PositiveFloat, model_validator

from baranov.data.amounts import BIOMASS, CATCH
from baranov.data.settings import Options
from baranov.data.years import LAPSES
from baranov.errors import refusal

MOST_ROWS = 200
USUAL = (
    *("advice", "fmsy", "fmsy_scaled", "fmsy_lower", "fmsy_lower_scaled", "fmsy_upper", "fpa"),
    *("flim", "zero", "status_quo", "blim", "bpa", "btrigger", "unchanged"),
)
ADDED = ("f", "catch", "catch_change", "tac_change", "advice_change", "ssb", "next_ssb")

_CATCH, _BIOMASS = (replace(mark, moves_tac=False) for mark in (CATCH, BIOMASS))


class Grid(Options):
    first: float = Field(alias="from")
    to: float
    by: PositiveFloat

    def values(self) -> list[float]:
        first, last, step = (Decimal(repr(value)) for value in (self.first, self.to, self.by))
        if not 0 <= (last - first) / step < MOST_ROWS:
            raise refusal("scenario-grid", most=MOST_ROWS)
        return [float(first + i * step) for i in range(int((last - first) / step) + 1)]


def _listed(given: Any) -> Any:
    """One value, or a list in which a grid stands for its values."""
    items = given if isinstance(given, list | tuple) else [given]
    grids = (Grid.parse(item).values() if isinstance(item, Mapping) else [item] for item in items)
    return [value for grid in grids for value in grid]


_LIST = BeforeValidator(_listed)
Amounts = Annotated[tuple[NonNegativeFloat, ...], _LIST]
Percents = Annotated[tuple[Annotated[float, Field(ge=-100)], ...], _LIST]
Levels = Annotated[
    tuple[Literal["blim", "bpa", "btrigger", "bmsy", "btr", "bescapement"] | PositiveFloat, ...],
    _LIST,
]


class ScenarioRows(Options):
    """Rows to add to the usual ones, and rows to ``drop`` or ``rename`` by their key.

    The changes are percentages. ``ssb`` aims at the TAC year, and ``next_ssb`` at the year after.
    """

    f: Amounts = ()
    catch: Annotated[Amounts, _CATCH, LAPSES] = ()
    catch_change: Percents = ()
    tac_change: Percents = ()
    advice_change: Percents = ()
    ssb: Annotated[Levels, _BIOMASS] = ()
    next_ssb: Annotated[Levels, _BIOMASS] = ()
    drop: Annotated[tuple[str, ...], _LIST] = ()
    rename: dict[str, str] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _rows_exist(self) -> Self:
        if sum(len(getattr(self, kind)) for kind in ADDED) > MOST_ROWS:
            raise refusal("scenario-grid", most=MOST_ROWS)
        for key in {*self.drop} - {"usual", "tac_change"} | {*self.rename}:
            kind, is_added, _ = key.partition("=")
            if kind not in (ADDED if is_added else USUAL):
                raise refusal("no-such-scenario", name=key, known=", ".join(USUAL))
        if "advice" in self.drop:
            raise refusal("advice-row-stays")
        return self


class PastYear(Options):
    """The catch that was advised for a year, the TAC that was agreed, and what was taken."""

    advice: Annotated[NonNegativeFloat | None, _CATCH] = None
    tac: Annotated[NonNegativeFloat | None, _CATCH] = None
    landings: Annotated[NonNegativeFloat | None, _CATCH] = None
    discards: Annotated[NonNegativeFloat | None, _CATCH] = None
    catch: Annotated[NonNegativeFloat | None, _CATCH] = None
