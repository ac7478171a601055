"""What a model can add to the report."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field

from baranov.data.result import Result
from baranov.language import Translator
from baranov.report.blocks import Section


def _nothing(result: Result, t: Translator) -> tuple[()]:
    return ()


@dataclass(frozen=True, eq=False)
class Pages:
    """A model without this ability gets the shared sections alone.

    Attributes:
        files: More files for the result folder, by name.
        printed: Lines that a command prints after the headlines.
        fits_catch: Whether the summary's catch is an estimate, and not the input.
        shows_forecast: Whether ``sections`` takes the place of the shared one on the forecast.
    """

    sections: Callable[[Result, Translator], Iterable[Section]] = _nothing
    files: Mapping[str, Callable[[Result, Translator], bytes]] = field(default_factory=dict)
    printed: Callable[[Result, Translator], Iterable[str]] = _nothing
    fits_catch: bool = False
    shows_forecast: bool = False


def pages_of(result: Result) -> Pages:
    return result.model.ability(Pages) or Pages()
