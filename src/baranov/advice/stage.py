"""Records a forecast or advice in a result, in place of an earlier one."""

import time
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from baranov.advice.settings import AdviceSettings
from baranov.data.result import Result


def with_stage(
    result: Result,
    stage: str,
    settings: AdviceSettings,
    facts: Mapping[str, Any],
    *,
    tables: Mapping[str, pd.DataFrame],
    warnings: Iterable[str],
    began: float,
    values: Mapping[str, Any] | None = None,
) -> Result:
    """Store ``facts`` as ``values[stage]``, with the settings used.

    The record lists the stage's own tables and warnings, so that running it again with other
    settings leaves none of the old ones behind.
    """
    old = result.values.get(stage, {})
    cleared = replace(
        result,
        tables={k: table for k, table in result.tables.items() if k not in old.get("tables", ())},
        warnings=tuple(w for w in result.warnings if w not in old.get("warnings", ())),
    )
    own = [warning for warning in warnings if warning not in cleared.warnings]
    record = {
        **facts,
        "settings": settings.model_dump(mode="json", exclude_none=True),
        "tables": list(tables),
        "warnings": own,
    }
    values = {stage: record, **(values or {})}
    if stage == "advice" or "advice" not in result.values:
        # The report prints this as the [advice] section that repeats the run.
        values["advice_settings"] = settings.model_dump(mode="json", exclude_defaults=True)
    return cleared.extended(
        values=values,
        tables=tables,
        warnings=own,
        seconds={stage: time.perf_counter() - began},
    )
