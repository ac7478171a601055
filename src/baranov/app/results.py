"""What the page shows of a finished run, and what follows from another F or catch."""

import math
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from threading import Lock

import baranov
from baranov.advice.ability import has_ages
from baranov.advice.backtest.allowance import Allowance, judged_series
from baranov.advice.forecast.outlook import Outlook
from baranov.advice.forecast.targets import is_met
from baranov.advice.records import Advice
from baranov.advice.rounding import ices_round
from baranov.advice.tac import tac_of
from baranov.app.workspace import Run
from baranov.data.result import Model, Result
from baranov.errors import InputError, refusal
from baranov.language import Translator
from baranov.messages.remedies import Place
from baranov.report.blocks import Headline, Part, Verdict
from baranov.report.contents import contents_of
from baranov.report.document.working import outlook_of
from baranov.report.words import risk_text, weight

_PREPARING = Lock()
_SHORT_OF_F = 0.05


@lru_cache(maxsize=8)
def loaded(folder: Path) -> Result:
    return baranov.load(folder)


@dataclass(frozen=True)
class Outcome:
    """What a list of runs says of one.

    Attributes:
        headlines: Those of the advice; or, without any, those of the stock's status.
        year: That of its TAC, as text: empty if the data have no years, and None without a TAC.
        is_of_model: Whether a model made it, and no evaluation of other results.
    """

    headlines: list[Headline]
    year: str | None
    is_of_model: bool
    has_series: bool

    @property
    def can_update(self) -> bool:
        return self.is_of_model and self.year is not None

    @property
    def alarms(self) -> list[Headline]:
        return [headline for headline in self.headlines if headline.verdict is Verdict.ATTENTION]


@lru_cache(maxsize=1024)
def outcome(folder: Path, language: str) -> Outcome:
    result = loaded(folder)
    contents = contents_of(result, Translator(language).at(Place.PAGE, result.model.name))
    found = contents.all(Headline, [Part.ADVICE]) or contents.all(Headline, [Part.STATUS])
    year = str(tac.year or "") if (tac := tac_of(result)) else None
    return Outcome(found, year, isinstance(result.model, Model), "summary" in result.tables)


def outcome_of(run: Run, language: str) -> Outcome | None:
    """None until it has finished, or if its folder is damaged, which its own page says."""
    with suppress(InputError):
        return outcome(run.result, language) if run.result.exists() else None
    return None


@dataclass(frozen=True)
class Trial:
    """A result's stock in its TAC year, with the very draws of its advice."""

    result: Result
    outlook: Outlook
    allowance: Allowance | None

    def at(self, quantity: str, value: float, t: Translator) -> list[Headline]:
        """What follows from a ``catch``, a mean ``f``, or so many ``times_fmsy``."""
        outlook, year = self.outlook, self.outlook.year
        scale = outlook.points["fmsy"] if quantity == "times_fmsy" else 1
        is_f, value = quantity != "catch", value * scale
        if is_f and value > outlook.max_f:
            raise refusal("f-above-max", name="F", f=value, max_f=outlook.max_f)
        tonnes = outlook.catch(value) if is_f else value
        then = outlook.taking(tonnes)
        if not is_met(then.catch, tonnes):
            raise refusal("trial-out-of-reach", most=weight(self.result, then.catch, t))
        stock = t("SSB") if has_ages(self.result.model) else t("biomass")
        later = t("Median {stock} in {year}", stock=stock, year=year + 1)
        note, verdict = f"F = {self._f(then.f, t)}", Verdict.NEUTRAL
        if is_f and then.f < (1 - _SHORT_OF_F) * value:
            note += "; " + t("the stock cannot be fished as hard as was asked")
            verdict = Verdict.ATTENTION
        found = [
            Headline(t("TAC for {year}", year=year), weight(self.result, tonnes, t), note, verdict),
            Headline(later, weight(self.result, then.next_biomass, t)),
        ]
        if not math.isnan(then.risk):
            label = t("Risk of {stock} below Blim in {year}", stock=stock, year=year + 1)
            is_low = Advice.of(self.result).is_understated
            note = t("understated: the present stock is taken as known") if is_low else ""
            note = t("by the model alone") if self.allowance else note
            found.append(Headline(label, risk_text(then.risk, t), note))
        if self.allowance and "blim" in outlook.points:
            label = t(
                "Back-tested risk of {stock} below Blim in {year}", stock=stock, year=year + 1
            )
            found.append(Headline(label, risk_text(self.allowance.risk(outlook, tonnes), t)))
        return found

    def _f(self, f: float, t: Translator) -> str:
        """On the scale of the advice's own card."""
        if Advice.of(self.result).relative_f:
            return f"{t.number(*ices_round(f / self.outlook.points['fmsy']))} Fmsy"
        return t.number(*ices_round(f))


def trial_of(folder: Path) -> Trial:
    with _PREPARING:  # A request that comes meanwhile waits, and does not do the work again.
        return _prepared(folder)


@lru_cache(maxsize=4)
def _prepared(folder: Path) -> Trial:
    result = loaded(folder)
    outlook, projection = outlook_of(result, Advice.of(result))
    return Trial(result, outlook, Allowance.of(projection, judged_series(projection)))
