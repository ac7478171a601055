"""How a model sets out its method for a reviewer: equations, symbols and published sources."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

from baranov.data.result import Result
from baranov.language import Translator
from baranov.report.blocks import Block


@dataclass(frozen=True)
class Equation:
    """``lead`` is the label that introduces it. `report.document.formulas` has the notation.

    Attributes:
        where: The meaning of each symbol that it brings in, as a label.
        applies: Whether it is part of a given fit; by default it always is.
    """

    lead: str
    formula: str
    where: Mapping[str, str]
    applies: Callable[[Result], object] | None = None


@dataclass(frozen=True, eq=False)
class Described:
    """The ability of a model whose method the Word report sets out.

    Attributes:
        summary: A label: what the method assumes, and how it is fitted.
        sources: The works that it cites, as in a list of references.
        working: Its TAC in lines that a calculator can check, if no control rule gives it.
    """

    summary: str
    equations: Sequence[Equation]
    sources: Sequence[str] = ()
    working: Callable[[Result, Translator], Iterable[Block]] | None = None


AT_AGE = {
    "N_{a,y}": "numbers of age a at the start of year y",
    "M_{a,y}": "natural mortality, per year",
}
FISHING = {"F_{a,y}": "fishing mortality, per year"}
CAUGHT = {"C_{a,y}": "the catch in numbers"}
SPAWNING_BIOMASS = Equation(
    ("The spawning biomass is the weight of the mature fish that are alive at spawning:"),
    r"\text{SSB}_y = \sum_a{N_{a,y} w_{a,y} m_{a,y} e^{−p_F F_{a,y} − p_M M_{a,y}}}",
    {
        "w_{a,y}": "the mean weight of a fish in the stock",
        "m_{a,y}": "the share that is mature",
        "p_F, p_M": "the shares of F and M that come before spawning",
    },
)
