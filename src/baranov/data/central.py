"""The estimate to show and to act on, where a result has both a best fit and draws."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

MEDIAN = "_median"


def central_series(summary: pd.DataFrame) -> pd.DataFrame:
    """The summary with the median of the draws in place of each series that has one."""
    medians = [str(name) for name in summary.columns if str(name).endswith(MEDIAN)]
    replaced = {name.removesuffix(MEDIAN): summary[name] for name in medians}
    return summary.assign(**replaced).drop(columns=medians)


def central_values(values: Mapping[str, Any]) -> dict[str, Any]:
    """The same for a result's values."""
    return {name: values.get(name + MEDIAN, value) for name, value in values.items()}
