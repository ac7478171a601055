"""An audit: the whole run again, from a result folder alone."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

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
from baranov.evaluation.yearly.agreement import agreement
from baranov.evaluation.yearly.carry import under
from baranov.evaluation.yearly.causes import used_settings
from baranov.evaluation.yearly.moved_defaults import BLIM, MOVED, OLD_POINTS, Moved
from baranov.io.results.format import MAIN_FILE, main_document
from baranov.io.text.files import Location
from baranov.messages import Message
from baranov.parallel.map import Workers, as_workers

_NOT_COMPARED = {"residuals": False, "leave_one_out": False, "jitter": 0, "self_test": 0}


@dataclass(frozen=True, eq=False)
class Verification:
    """What `verify` found.

    Attributes:
        table: ``item``, its ``stored`` and ``rerun`` values, their relative ``difference``,
            whether it ``agrees``, and the settings that it is ``explained_by``. For a table,
            the values are those of the cell that differs most.
    """

    table: pd.DataFrame
    notes: tuple[Message, ...] = ()

    @property
    def agrees(self) -> bool:
        return bool(self.table["agrees"].all())

    @property
    def is_explained(self) -> bool:
        """Whether all that differs agrees once the defaults of its own release are restored."""
        return bool((self.table["agrees"] | (self.table["explained_by"] != "")).all())


def verify(
    result: Result | Location,
    *,
    rule: Callable[[Any], float] | None = None,
    workers: Workers | int | None = None,
) -> Verification:
    """Fit, diagnose and advise again from a result's own data and settings, and compare.

    Nothing that the result estimated is used as a start. Where a figure differs, the defaults
    that have moved since earlier releases are restored, to find those that explain it.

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
    table["explained_by"] = ["; ".join(causes.get(item, ())) for item in table["item"]]
    notes = [msg.note("verify-scope")]
    if not isinstance(result, Result):
        folder = Path(result).parent if Path(result).name == MAIN_FILE else Path(result)
        document = main_document(folder)
        made = {"release": document.get("baranov_version"), "format": document["format_version"]}
        notes.insert(0, msg.note("verify-made-by", **made, version=__version__))
        if differing - causes.keys() and made["release"] != __version__:
            notes += [msg.note("verify-other-draws")] * ("draws" in stored.tables)
            notes.append(msg.note("verify-see-corrections"))
    return Verification(table, tuple(notes))


@dataclass
class _Rerun:
    stored: Result
    rule: Any
    workers: Workers
    _fits: dict[tuple[Moved, ...], Result] = field(default_factory=dict)

    def __post_init__(self) -> None:
        stage = Advice.find(self.stored) or Forecast.find(self.stored)
        settings = self.stored.settings
        self.stated = {
            self.stored.model.name: dict.fromkeys(settings.model_fields_set),
            "diagnostics": History.of(self.stored).diagnostics,
            "advice": stage and stage.settings,
        }

    def under(self, restored: Sequence[Moved]) -> Result:
        def with_old(section: str, settings: Any) -> Any:
            for moved in (moved for moved in restored if moved.section == section):
                settings = under(settings, moved.nested())
            return settings

        stored, key = self.stored, tuple(m for m in restored if m.section != "advice")
        if key not in self._fits:
            assert isinstance(stored.model, Model)
            settings = with_old(stored.model.name, stored.settings)
            fit = Job(stored.model, stored.data, settings).run(self.workers)
            if used := self.stated["diagnostics"]:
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
        lines = {item: [m.line for m, items in lost.items() if item in items] for item in mended}
        return {item: found or [m.line for m in restored] for item, found in lines.items()}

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
