"""An audit: the whole run again, from a result folder alone."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from baranov import __version__, registry
from baranov import messages as msg
from baranov.advice import forecasting
from baranov.advice.ability import projection_type
from baranov.advice.advise import advise
from baranov.advice.records import Advice, Forecast
from baranov.advice.settings import AdviceSettings
from baranov.api.job import Job
from baranov.api.storage import as_result
from baranov.data.fits import History
from baranov.data.result import Model, Result
from baranov.data.settings import dotted
from baranov.diagnostics.run import run_diagnostics
from baranov.diagnostics.settings import DiagnosticSettings
from baranov.errors import InputError, refusal
from baranov.evaluation.yearly.agreement import TOLERANCE, agreement, differences
from baranov.evaluation.yearly.carry import under
from baranov.evaluation.yearly.causes import used_settings
from baranov.evaluation.yearly.moved_defaults import BLIM, MOVED, OLD_POINTS, Moved
from baranov.io.results.format import MAIN_FILE, main_document
from baranov.io.text.files import Location
from baranov.language import Translator
from baranov.messages import Message
from baranov.parallel.map import Workers, as_workers

_NOT_COMPARED = {"residuals": False, "leave_one_out": False, "jitter": 0, "self_test": 0}
_OF_ADVICE = ("tac", "reference_points", "scenarios")
_RANDOM = "random error"
_OTHER_SEEDS, _MARGIN = 8, 1.5
"""A difference is random error if it is within this multiple of the largest between two seeds."""


@dataclass(frozen=True, eq=False)
class Verification:
    """What `verify` found.

    Attributes:
        table: ``item``, its ``stored`` and ``rerun`` values, their relative ``difference``,
            whether it ``agrees``, and what it is ``explained_by``: settings, or ``random error``.
            For a table, the values are those of the cell that differs most.
    """

    table: pd.DataFrame
    notes: tuple[Message, ...] = ()

    @property
    def agrees(self) -> bool:
        return bool(self.table["agrees"].all())

    @property
    def is_explained(self) -> bool:
        """Whether moved defaults, or other random draws, explain every difference."""
        return bool((self.table["agrees"] | (self.table["explained_by"] != "")).all())


def verify(
    result: Result | Location,
    *,
    rule: Callable[[Any], float] | None = None,
    workers: Workers | int | None = None,
) -> Verification:
    """Fit, diagnose and advise again from a result's own data and settings, and compare.

    Nothing that the result estimated is used as a start. Where a figure differs, the defaults
    that have moved since earlier releases are restored, to find those that explain it. An
    earlier release drew other random numbers, so what is left is held against other seeds.

    Args:
        result: A result folder, or a result.
        rule: The function, if the advice used a rule of the user's own.
        workers: Where refits run; on all local cores by default.
    """
    stored = as_result(result)
    if not isinstance(stored.model, Model):
        raise refusal("no-refit", method=stored.model.name)
    advice = Advice.find(stored)
    if advice and advice.rule not in registry.RULES and rule is None:
        raise refusal("verify-needs-rule")
    rerun = _Rerun(stored, rule, as_workers(workers))
    table = agreement(stored, rerun.under(()))
    differing = set(table["item"][~table["agrees"]])
    causes = rerun.causes(differing) if differing else {}
    notes, left, is_older = [msg.note("verify-scope")], differing - causes.keys(), False
    if not isinstance(result, Result):
        folder = Path(result).parent if Path(result).name == MAIN_FILE else Path(result)
        document = main_document(folder)
        made = {"release": document.get("baranov_version"), "format": document["format_version"]}
        notes.insert(0, msg.note("verify-made-by", **made, version=__version__))
        is_older = made["release"] != __version__
    if left and (is_older or rerun.follow_from_the_stored_fit(left)):
        by_chance = rerun.random_errors(left)
        causes |= {item: [_RANDOM] for item in by_chance}
        notes += [msg.note("verify-last-digits")] * (not is_older)
        has_draws = is_older and by_chance and "draws" in stored.tables
        notes += [*[msg.note("verify-other-draws")] * bool(has_draws), *by_chance.values()]
        notes += [msg.note("verify-see-corrections")] * (is_older and left != by_chance.keys())
    table["explained_by"] = ["; ".join(causes.get(item, ())) for item in table["item"]]
    return Verification(table, tuple(notes))


def in_words(found: Verification, t: Translator) -> list[str]:
    """The verdict comes last."""
    table, causes = found.table, set(found.table["explained_by"])
    text = "{item} agrees under an earlier release's default: {settings}"
    restored = table[~table["explained_by"].isin(["", _RANDOM])].itertuples()
    lines = [t(text, item=row.item, settings=row.explained_by) for row in restored]
    if found.agrees:
        verdict = t("Everything agrees.")
    elif not found.is_explained:
        items = ", ".join(table.query("not agrees and explained_by == ''")["item"])
        verdict = t("These differ, and no moved default explains it: {items}", items=items)
    elif _RANDOM not in causes:
        verdict = t("Defaults that have moved explain every difference.")
    elif lines:
        verdict = t("Defaults that have moved and random error explain every difference.")
    else:
        verdict = t("Every difference is within the method's random error.")
    return [*lines, *map(t.message, found.notes), verdict]


@dataclass
class _Rerun:
    stored: Result
    rule: Any
    workers: Workers
    restored: Sequence[Moved] = ()
    _fits: dict[tuple[object, ...], Result] = field(default_factory=dict)

    def __post_init__(self) -> None:
        stage = Advice.find(self.stored) or Forecast.find(self.stored)
        settings = self.stored.settings
        self.stated = {
            self.stored.model.name: dict.fromkeys(settings.model_fields_set),
            "diagnostics": History.of(self.stored).diagnostics,
            "advice": stage and stage.settings,
        }

    def under(self, restored: Sequence[Moved], shift: int = 0) -> Result:
        """With a ``shift`` of every seed, the diagnostics are left out."""

        def with_old(section: str, settings: Any) -> Any:
            for moved in (moved for moved in restored if moved.section == section):
                settings = under(settings, moved.nested())
            return settings.changed(seed=settings.seed + shift) if shift else settings

        stored, key = self.stored, (shift, *(m for m in restored if m.section != "advice"))
        if key not in self._fits:
            assert isinstance(stored.model, Model)
            settings = with_old(stored.model.name, stored.settings)
            fit = Job(stored.model, stored.data, settings).run(self.workers)
            if not shift and (used := self.stated["diagnostics"]):
                chosen = with_old("diagnostics", DiagnosticSettings.parse(used | _NOT_COMPARED))
                fit = run_diagnostics(fit, chosen, self.workers)
            self._fits[key] = fit
        result = self._fits[key]
        with suppress(InputError):  # What is then lacking shows as a difference.
            if advice := Advice.find(stored):
                result = advise(result, with_old("advice", used_settings(advice, self.rule)))
            if (last := Forecast.find(stored)) and not (
                advice and last.settings == advice.settings
            ):
                again = {key: value for key, value in last.settings.items() if key != "rule"}
                again |= {"seed": again["seed"] + shift} if shift else {}
                result = forecasting.forecast(result, AdviceSettings.parse(again))
        return result

    def causes(self, differing: set[str]) -> dict[str, list[str]]:
        """For each item that old defaults mend, those without which it differs again."""
        usual = [moved for moved in MOVED if self._predates(moved)]
        best: tuple[list[Moved], set[str]] = [], set()
        for more in self._ways_to_the_points(usual):
            mended = self._agreeing([*usual, *more]) & differing
            best = max(best, ([*usual, *more], mended), key=lambda trial: len(trial[1]))
            if mended == differing:
                break
        restored, mended = best
        # One at a time, so that what is left is enough by itself.
        lost: dict[Moved, set[str]] = {}
        for moved in list(restored):
            others = [other for other in restored if other != moved]
            if missing := mended - self._agreeing(others):
                lost[moved] = missing
            else:
                restored = others
        self.restored = restored
        lines = {item: [m.line for m, items in lost.items() if item in items] for item in mended}
        return {item: found or [m.line for m in restored] for item, found in lines.items()}

    def follow_from_the_stored_fit(self, items: set[str]) -> bool:
        """Whether all are of the advice, and that agrees when it is given from the stored fit.

        Another machine's last digits may break a tie in the long run's bootstrap another way.
        """
        advice = Advice.find(self.stored)
        if not advice or any(item.partition(".")[0] not in _OF_ADVICE for item in items):
            return False
        table = agreement(self.stored, advise(self.stored, used_settings(advice, self.rule)))
        return items <= set(table["item"][table["agrees"]])

    def random_errors(self, items: set[str]) -> dict[str, Message]:
        """For each of these that differs no more than the runs with other seeds do."""
        restored = list(self.restored)
        for moved in filter(self._predates, MOVED):
            if moved not in restored and self._agreeing([*restored, moved]) >= self._agreeing(
                restored
            ):
                restored.append(moved)
        runs = [self.under(restored)]
        gaps = differences(self.stored, runs[0]).loc[lambda gaps: gaps > TOLERANCE]
        gaps = gaps[gaps.index.get_level_values(0).isin(items)]
        spread = pd.Series(0.0, gaps.index)
        for shift in range(1, _OTHER_SEEDS + 1):
            new = self.under(restored, shift)
            for run in runs:
                between = differences(run, new).reindex(gaps.index).replace(np.inf, np.nan)
                spread = spread.clip(lower=between.fillna(0))
            runs.append(new)
            if (gaps <= spread).all() or spread.max() <= TOLERANCE:
                break
        is_random = (gaps <= _MARGIN * spread).groupby(level=0, sort=False).all()
        return {
            item: msg.note(
                "verify-random-error",
                item=item,
                difference=float(gaps[item].max()),
                spread=float(spread[item].max()),
                count=len(runs),
            )
            for item in is_random.index[is_random]
        }

    def _predates(self, moved: Moved) -> bool:
        """A result names every setting that its release had."""
        stated = self.stated.get(moved.section)
        if not stated or moved.setting in dotted(stated):
            return False
        if moved.section != "advice":
            return True
        kind = projection_type(self.stored.model)
        is_taken = kind is not None and moved.setting.partition(".")[0] in kind.settings_taken()
        return is_taken and (moved.release != "1.0.0" or "least_ssb_sd" not in stated)

    def _ways_to_the_points(self, usual: Sequence[Moved]) -> list[list[Moved]]:
        advice = Advice.find(self.stored)
        if advice is None or not any(m.setting == "least_ssb_sd" for m in usual):
            return [[]] * bool(usual)
        blim, fmsy = (
            [Moved("1.0.0", "advice", f"points.{name}", advice.points[name])]
            if name in advice.estimated_points
            else []
            for name in OLD_POINTS
        )
        ways = [[], *([moved] for moved in BLIM if blim), *filter(None, [blim])]
        return [*ways, *([*way, *fmsy] for way in ways if fmsy)]

    def _agreeing(self, restored: Sequence[Moved]) -> set[str]:
        table = agreement(self.stored, self.under(restored))
        return set(table["item"][table["agrees"]])
