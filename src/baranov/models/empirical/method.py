"""The empirical rules as the Word report sets it out."""

from collections.abc import Callable
from functools import partial

from baranov.data.result import Result
from baranov.report.method import Described, Equation


def _is_among(rules: tuple[str, ...], result: Result) -> bool:
    return result.advice.rule in rules


def _is(*rules: str) -> Callable[[Result], bool]:
    return partial(_is_among, rules)


_SHARED = {"b": "the safeguard of biomass", "m": "a precautionary multiplier"}
_TREND = {
    "A_y": "the advised catch for year y",
    "r": "the mean index of the last two years, over that of the three before",
}

METHOD = Described(
    "The empirical rules of ICES need no model of the stock. They move the advised catch with an "
    "index of biomass and, where there are lengths, with a sign of fishing pressure. The change "
    "is limited unless the index is below its trigger.",
    [
        Equation(
            "The rule rfb:",
            r"A_{y+1} = A_y r f b m",
            _TREND | {"f": "the mean length in the catch, over that at F = M"} | _SHARED,
            _is("rfb"),
        ),
        Equation("The rule rb:", r"A_{y+1} = A_y r b m", _TREND | _SHARED, _is("rb")),
        Equation(
            "The rule 1-over-2:",
            r"A_{y+1} = A_y r b m",
            _TREND | {"r": "the last index, over the mean of the two before"} | _SHARED,
            _is("one-over-two"),
        ),
        Equation(
            "The rule chr:",
            r"A_{y+1} = I H b m",
            {"A_y": _TREND["A_y"], "I": "the last index", "H": "the target ratio of catch to index"}
            | _SHARED,
            _is("chr"),
        ),
        Equation(
            "The safeguard cuts the catch when the index is low:",
            r"b = \min (1, \frac{I}{I_{\text{trigger}}})",
            {"I": "the last index", r"I_{\text{trigger}}": "its trigger"},
            _is("rfb", "rb", "chr"),
        ),
    ],
    [
        "ICES. 2022. ICES technical guidance for harvest control rules and stock assessments for "
        "stocks in categories 2 and 3. ICES Advice 2022, section 16.4.11."
    ],
)
