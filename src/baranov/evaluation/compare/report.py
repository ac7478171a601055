"""Fits side by side."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from baranov.data.result import Result
from baranov.evaluation.advised import POINTS, verdicts
from baranov.evaluation.compare import pooled_report
from baranov.language import Translator
from baranov.registry import title_of
from baranov.report import plots
from baranov.report.blocks import Block, Chart, Headline, Part, Section, Table, Verdict
from baranov.report.plots import Figure
from baranov.report.series import label_series, rho_headings, series_heading
from baranov.report.tables import headed

_SERIES = ("ssb", "fbar", "recruitment", "biomass", "f", "abundance")
_MOST_UNFOLDED = 20
_AVERAGED = ("ssb", "fbar", "biomass", "f")


def sections(result: Result, t: Translator) -> Iterator[Section]:
    caption = t("The series of each fit, with 95% intervals where it has them.")
    chart = Chart("comparison", caption, partial(_draw_series, result, t))
    yield Section(Part.STATUS, "", [chart, *_series(result, t)])
    yield Section(Part.FIT, "", list(_likelihoods(result, t)))
    overview = result.tables["comparison"]
    if "tac" in overview:
        advised = overview.dropna(subset="tac")
        yield Section(Part.ADVICE, "", [*_tacs(advised, t), _advice_table(advised, t)])
    yield from pooled_report.sections(result, t)
    if len(differences := result.tables.get("comparison_settings", ())):
        yield Section(Part.FIT, t("What differs"), [_differences(pd.DataFrame(differences), t)])
    if rho := rho_headings(overview, t):
        headings = {"fit": t("Fit"), **rho, "years_compared": t("Years compared")}
        frame = headed(overview.fillna({"years_compared": ""}), headings)
        table = Table("comparison_rho", t("Mohn's ρ."), frame, 3)
        yield Section(Part.DIAGNOSTICS, t("Retrospective"), [table], order=20)
    if "ensemble_weights" in result.tables:
        yield Section(Part.DIAGNOSTICS, t("Weights and average"), list(_weights(result, t)))


def _tacs(fits: pd.DataFrame, t: Translator) -> Iterator[Headline]:
    for row in fits.to_dict("records"):
        label = t("TAC of {fit} for {year}", fit=row["fit"], year=int(row["tac_year"]))
        tac = t.in_unit(row["unit"])("{value} {unit}", value=row["tac"])
        if row["reliable"]:
            yield Headline(label, tac, t("passes the checks of reliability"))
        else:
            yield Headline(label, tac, t("NOT RELIABLE"), Verdict.ATTENTION)


def _advice_table(fits: pd.DataFrame, t: Translator) -> Table:
    risks = {"risk": t("Risk of falling below Blim, %"), "backtest_risk": t("Back-tested risk (%)")}
    headings = {"fit": t("Fit"), "tac_year": t("Year"), "tac": t("TAC"), **risks}
    headings |= {name: name.capitalize() for name in POINTS} | {"verdict": t("Verdict")}
    shown = fits.assign(tac_year=fits["tac_year"].astype("Int64"), verdict=verdicts(fits, t))
    shown = shown.assign(**{name: 100 * fits[name] for name in risks if name in fits})
    note = t("Biomass and F are each model's own, so points compare only within a family.")
    caption = t("The advice of each fit.")
    return Table("comparison_advice", caption, headed(shown, headings), {"Fmsy": 3}, note=note)


def _differences(rows: pd.DataFrame, t: Translator) -> Table:
    grid = rows.pivot(index="setting", columns="fit", values="value").fillna("")
    grid = grid.loc[rows["setting"].unique()].set_axis([f" {name}" for name in grid], axis=1)
    caption = t("The settings that differ. A number after # is a version of that part of the data.")
    frame = grid.rename_axis(t("Setting")).reset_index()
    return Table("comparison_settings", caption, frame, folded=len(frame) > _MOST_UNFOLDED)


def _series(result: Result, t: Translator) -> Iterator[Table]:
    rows = result.tables["comparison_series"]
    headings = {"fit": t("Fit"), "year": t("Year")}
    headings |= {name: series_heading(name, t) for name in _SERIES}
    if shared := set.intersection(*rows.groupby("fit")["year"].agg(set)):
        frame = headed(rows[rows["year"] == max(shared)], headings)
        yield Table("last_year", t("The last year that all the fits have."), frame)
    yield Table("series", t("The series of each fit."), headed(rows, headings), folded=True)


def _likelihoods(result: Result, t: Translator) -> Iterator[Block]:
    overview = result.tables["comparison"]
    headings = {"fit": t("Fit"), "model": t("Model"), "data_set": t("Data set")}
    headings |= {"log_likelihood": t("Log-likelihood"), "n_parameters": t("Parameters")}
    headings |= {"aic": "AIC", "delta_aic": "ΔAIC"}
    caption = t("Likelihoods. AIC can be compared only within a data set.")
    decimals = dict.fromkeys([t("Log-likelihood"), "AIC", "ΔAIC"], 2)
    best = (overview["delta_aic"] == 0).to_numpy().nonzero()[0].tolist()
    overview = overview.assign(model=[_short(name, t) for name in overview["model"]])
    frame = headed(overview.dropna(axis=1, how="all"), headings)
    note = t("ΔAIC allows for flat priors, such as those of SAM's first values of F.")
    yield Table("comparison", caption, frame, decimals, marked=best, note=note if best else "")
    tests = result.tables["likelihood_ratios"]
    if len(tests):
        headings = {"simple": t("Simpler fit"), "full": t("Fuller fit"), "statistic": "χ²"}
        headings |= {"df": t("Degrees of freedom"), "p": "p"}
        caption = t("Likelihood-ratio tests of the fits that are nested.")
        note = t("If the fuller fit was found by a search, p is too small.")
        frame = headed(tests, headings)
        yield Table("likelihood_ratios", caption, frame, {"χ²": 2, "p": 4}, note=note)


def _short(model: str, t: Translator) -> str:
    """The abbreviation that ends its title, if there is one."""
    title = title_of(model)
    return title.removesuffix(")").rpartition("(")[2] if title.endswith(")") else t(title)


def _weights(result: Result, t: Translator) -> Iterator[Block]:
    headings = {"model": t("Fit"), "weight": t("Weight in the average")}
    headings |= {"rmse": t("Error of the logs"), "mase": "MASE"}
    caption = t("Weights, by how well each fit forecasts the same indices two years ahead.")
    frame = headed(result.tables["ensemble_weights"], headings)
    yield Table("comparison_weights", caption, frame, 3)
    average = result.tables["ensemble_summary"]
    names = [name for name in _AVERAGED if name in average]
    names = names or [name for name in ("relative_biomass", "relative_f") if name in average]
    if names:
        caption = t("The weighted average of the fits, with its 95% interval.")
        yield Chart("comparison_average", caption, partial(_draw_average, average, names, t))


def _draw_series(result: Result, t: Translator) -> Figure:
    rows = result.tables["comparison_series"]
    names = [name for name in _SERIES if name in rows]
    figure, panels = plots.canvas(len(names), 1 if len(names) <= 3 else 2, height=1.4)
    for axes, name in zip(panels, names, strict=True):
        for number, (fit, years) in enumerate(rows.groupby("fit", sort=False)):
            if years[name].notna().any():
                style = plots.line_style(number)
                plots.band(axes, years.set_index("year"), name, label=str(fit), **style)
        label_series(axes, name, t)
    return figure


def _draw_average(average: pd.DataFrame, names: list[str], t: Translator) -> Figure:
    figure, panels = plots.canvas(len(names))
    for axes, name in zip(panels, names, strict=True):
        plots.band(axes, average.set_index("year"), name)
        label_series(axes, name, t)
    return figure
