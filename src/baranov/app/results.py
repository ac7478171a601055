"""What the page shows of a finished run, and what follows from another F or catch."""

import io
import math
import zipfile
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from threading import Lock

import baranov
from baranov.advice.ability import has_ages
from baranov.advice.forecast.outlook import Outlook
from baranov.advice.forecast.targets import is_met
from baranov.advice.records import Advice
from baranov.advice.rounding import LEAST_RISK, ices_round, risk_in_percent
from baranov.app.workspace import Run
from baranov.data.result import Result
from baranov.errors import refusal
from baranov.language import Translator
from baranov.report.blocks import Headline, Part
from baranov.report.contents import contents_of
from baranov.report.words import weight

DRAWING = Lock()
"""Matplotlib's settings are global, so one request draws at a time."""
_PREPARING = Lock()


@lru_cache(maxsize=8)
def loaded(folder: Path) -> Result:
    return baranov.load(folder)


@lru_cache(maxsize=256)
def headlines(folder: Path, language: str) -> list[Headline]:
    """Those of the advice; or, without any, those of the stock's status."""
    contents = contents_of(loaded(folder), Translator(language))
    return contents.all(Headline, [Part.ADVICE]) or contents.all(Headline, [Part.STATUS])


def report_folder(run: Run, language: str) -> Path:
    """The result folder, or a copy of it with the report in the other language."""
    if language == run.language:
        return run.result
    folder = run.result.with_name(f"{run.result.name}-{language}")
    with DRAWING:
        if not folder.exists():
            baranov.save(loaded(run.result), folder, lang=language, docx=True)
    return folder


def zipped(folder: Path) -> io.BytesIO:
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for path in sorted(folder.rglob("*")):
            archive.write(path, path.relative_to(folder.parent))
    file.seek(0)
    return file


@dataclass(frozen=True)
class Trial:
    """A result's stock in its TAC year, with the very draws of its advice."""

    result: Result
    outlook: Outlook

    def at(self, quantity: str, value: float, t: Translator) -> list[Headline]:
        """What follows from a mean F if ``quantity`` is ``f``, and otherwise from a catch."""
        outlook, year = self.outlook, self.outlook.year
        if quantity == "f" and value > outlook.max_f:
            raise refusal("f-above-max", name="F", f=value, max_f=outlook.max_f)
        tonnes = outlook.catch(value) if quantity == "f" else value
        then = outlook.taking(tonnes)
        if not is_met(then.catch, tonnes):
            raise refusal("trial-out-of-reach", most=weight(self.result, then.catch, t))
        stock = t("SSB") if has_ages(self.result.model) else t("biomass")
        later = t("Median {stock} in {year}", stock=stock, year=year + 1)
        f = t.number(*ices_round(then.f))
        found = [
            Headline(t("TAC for {year}", year=year), weight(self.result, tonnes, t), f"F = {f}"),
            Headline(later, weight(self.result, then.next_biomass, t)),
        ]
        if not math.isnan(then.risk):
            label = t("Risk of {stock} below Blim in {year}", stock=stock, year=year + 1)
            share = t.number(*risk_in_percent(max(then.risk, LEAST_RISK)))
            is_low = Advice.of(self.result).is_understated
            note = t("understated: the present stock is taken as known") if is_low else ""
            found.append(Headline(label, f"{'<' * (then.risk < LEAST_RISK)}{share}%", note))
        return found


def trial_of(folder: Path) -> Trial:
    with _PREPARING:  # A request that comes meanwhile waits, and does not do the work again.
        return _prepared(folder)


@lru_cache(maxsize=4)
def _prepared(folder: Path) -> Trial:
    """A rule is handed the outlook, so advising once by a rule that keeps it serves every trial."""
    result, seen = loaded(folder), []
    tac = Advice.of(result).tac

    def rule(outlook: Outlook) -> float:
        seen.append(outlook)
        return tac

    baranov.advise(result, rule=rule, plausible_range=False)
    return Trial(result, seen[0])
