"""What a forecast will not use."""

from collections.abc import Iterator

import pandas as pd

from baranov import messages as msg
from baranov.data.assessed import AssessedStock
from baranov.data.fits import AtAge
from baranov.data.table import spans
from baranov.messages import Message


def cautions(stock: AssessedStock, fit: AtAge, summary: pd.DataFrame) -> Iterator[Message]:
    following = fit.numbers.years[-1] + 1
    later = [year for year, _ in stock.numbers.cells(stock.numbers.values > 0) if year >= following]
    recruits = stock.numbers.at([following], fit.numbers.ages[:1]).item()
    if recruits > 0:
        yield msg.caveat("imported-recruits", years=spans(later), year=following, value=recruits)
    elif later:
        yield msg.warning("imported-later-numbers", years=spans(later))
    if (blank := summary["year"][summary["ssb"].isna()]).size:
        yield msg.warning("imported-ssb-missing", years=spans(blank))
