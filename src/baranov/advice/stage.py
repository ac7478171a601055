"""Records a forecast or advice in a result, in place of an earlier one."""

import time
from collections.abc import Iterable
from dataclasses import replace

from baranov.advice.records import Advice, Stage
from baranov.advice.settings import AdviceSettings
from baranov.data.fits import History
from baranov.data.record import Record
from baranov.data.result import Result
from baranov.messages import Message


def with_stage(
    result: Result,
    stage: Stage,
    details: Iterable[Record],
    settings: AdviceSettings,
    warnings: Iterable[Message],
    began: float,
) -> Result:
    """``details`` are further records that belong to the stage and go when it goes."""
    old = stage.find(result) or Stage()
    cleared = replace(
        result,
        values={key: value for key, value in result.values.items() if key != stage.HOME},
        tables={name: table for name, table in result.tables.items() if name not in old.tables},
        warnings=tuple(warning for warning in result.warnings if warning not in old.warnings),
    )
    new = replace(cleared, tables={})
    for record in (stage, *details):
        new = record.added_to(new)
    added = [warning for warning in warnings if warning not in cleared.warnings]
    used = settings.model_dump(mode="json", exclude_none=True)
    new = replace(stage, settings=used, tables=list(new.tables), warnings=added).added_to(new)
    if isinstance(stage, Advice) or Advice.find(result) is None:
        changed = settings.model_dump(mode="json", exclude_defaults=True)
        new = History(last_advice=changed).added_to(new)
    seconds = {stage.HOME: time.perf_counter() - began}
    return cleared.extended(values=new.values, tables=new.tables, warnings=added, seconds=seconds)
