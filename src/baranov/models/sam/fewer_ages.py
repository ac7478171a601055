"""A fit's settings, carried over to the same stock with a younger plus group."""

from typing import Any

from pydantic import BaseModel

from baranov.data.stock import Stock
from baranov.models.sam.groups import Group
from baranov.models.sam.settings import SamSettings


def for_fewer_ages(settings: SamSettings, stock: Stock) -> SamSettings:
    """Every group loses its older ages, and a survey that had any adds them to its last."""
    assert settings.ages is not None
    oldest, fleets = stock.ages[-1], {}
    older = {f.name for f in stock.fleets if f.is_index and f.has_ages and f.ages[-1] > oldest}
    for name, fleet in settings.fleets.items():
        changes = {"correlation_steps": _clipped(fleet.correlation_steps, oldest - 1)}
        for setting in ("fishing_mortality", "catchability"):
            changes[setting] = _oldest_still_shared(getattr(fleet, setting), oldest)
        if name in older:
            changes["plus_group"] = True
        fleets[name] = fleet.model_copy(update=changes)
    heavy = settings.heavy_tails_n
    if isinstance(heavy, dict):
        heavy = {age: share for age, share in heavy.items() if age <= oldest}
    whole = {"fleets": fleets, "heavy_tails_n": heavy, "ages": (settings.ages[0], oldest)}
    younger: SamSettings = _clipped(settings.model_copy(update=whole), oldest)
    return younger


def _oldest_still_shared(groups: tuple[Group, ...], oldest: int) -> tuple[Group, ...]:
    """Sharing between the oldest ages is what pins down the plus group."""
    kept: tuple[Group, ...] = _clipped(groups, oldest)
    was_shared = groups and groups[-1].ages[-1] > oldest and len(groups[-1].ages) > 1
    if not was_shared or len(kept) < 2 or len(kept[-1].ages) > 1 or kept[-1].off:
        return kept
    return (*kept[:-2], kept[-2].model_copy(update={"ages": (*kept[-2].ages, oldest)}))


def _clipped(value: Any, oldest: int) -> Any:
    """Without older ages in any list of groups, blocks or constraints, however deep."""
    if isinstance(value, dict):
        return {key: _clipped(item, oldest) for key, item in value.items()}
    if isinstance(value, BaseModel):
        return value.model_copy(update={key: _clipped(item, oldest) for key, item in value})
    if not (isinstance(value, tuple) and all(isinstance(item, BaseModel) for item in value)):
        return value
    kept = []
    for item in value:
        ages = item.ages and tuple(age for age in item.ages if age <= oldest)
        if ages != ():
            kept.append(item.model_copy(update={"ages": ages}))
    return tuple(kept)
