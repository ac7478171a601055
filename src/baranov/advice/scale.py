"""Whether the amounts in some settings are on the scale of the stock."""

from collections.abc import Iterator

import pandas as pd
from pydantic import BaseModel

from baranov import messages as msg
from baranov.data.amounts import Tonnes, amounts_in
from baranov.data.dataset import TONNES
from baranov.data.result import Result
from baranov.data.understood import yearly_totals
from baranov.errors import refusal
from baranov.messages import Message

FAR = 30
"""About the root of 1,000, and so halfway between a right amount and one in the next unit."""
FAR_BELOW = 100
"""A fishery that is nearly closed takes a small share of its usual catch."""
_RECENT = 5
_ABOVE_RECORD = 3
"""A stock that has collapsed may be given an amount that it had long ago."""


def scale_doubts(settings: BaseModel, result: Result) -> list[Message]:
    """One for each setting that is off."""
    return list({doubt.arguments["setting"]: doubt for doubt in _doubts(settings, result)}.values())


def _doubts(settings: BaseModel, result: Result) -> Iterator[Message]:
    for name, amount, (least, most) in amounts_in(settings):
        if isinstance(most, Tonnes) and result.data.unit != TONNES:
            raise refusal("amount-with-unit", setting=name)
        past = amount.usual * _series(result, amount.series)
        if not most or past.empty:
            continue
        recent = past.tail(_RECENT)
        is_high = least > max(FAR * recent.max(), _ABOVE_RECORD * past.max())
        if is_high or most < min(recent.min(), past.median()) / FAR_BELOW:
            value, usual = least if is_high else most, float(f"{recent.median():.3g}")
            doubt = msg.doubt("amount-off-scale", setting=name, value=value, usual=usual)
            yield doubt if amount.moves_tac else msg.plain(doubt)


def _series(result: Result, names: tuple[str, ...]) -> pd.Series:
    known = result.summary if "summary" in result.tables else yearly_totals(result.data)
    found = next((known[name] for name in names if name in known), pd.Series(dtype=float))
    return found[found > 0]
