"""A production ensemble: its models, weights, parameters and forecast."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from baranov.data.result import Result
from baranov.language import Translator
from baranov.models.production import plots as figures
from baranov.models.production.forecast import ConstantCatches
from baranov.models.production.plots import model_name
from baranov.report.blocks import Block, Chart, Paragraph, Part, Section, Table
from baranov.report.sections.biomass import BiomassPages
from baranov.report.tables import headed, with_limits


def sections(result: Result, t: Translator) -> Iterator[Section]:
    yield Section(Part.FIT, t("The models"), list(_models(result, t)), order=10)
    if "weight_series" in result.tables:
        yield Section(Part.FIT, t("Weights of the models"), list(_weights(result, t)), order=20)
    yield Section(Part.FIT, t("Parameters"), list(_parameters(result, t)), order=80)
    if "production_forecast" in result.tables:
        blocks = list(_forecast(result, t))
        yield Section(Part.SCENARIOS, t("Forecast under constant catches"), blocks, order=70)


class EnsemblePages(BiomassPages):
    def remarks(self, result: Result, t: Translator) -> Iterator[Block]:
        if "msy_low" in (values := result.values):
            text = (
                "Status, forecasts and advice rest on draws of all stocks that fit the data, and "
                "show their medians. Of these stocks {below:.0%} are below Bmsy, and {above:.0%} "
                "were fished above Fmsy. The best fit alone gives B/Bmsy {b:.2f} and F/Fmsy "
                "{f:.2f}; the diagnostics compare best fits."
            )
            shares = {"below": values["p_below_bmsy"], "above": values["p_above_fmsy"]}
            yield Paragraph(t(text, b=values["b_over_bmsy"], f=values["f_over_fmsy"], **shares))


def _named(rows: pd.DataFrame, t: Translator) -> pd.DataFrame:
    return rows.assign(model=[model_name(name, t) for name in rows["model"]])


def _models(result: Result, t: Translator) -> Iterator[Block]:
    rows = _named(result.tables["models"], t)
    headings = {"model": t("Model"), "weight": t("Weight used"), "msy": "MSY"}
    headings |= {"msy_low": t("MSY, low"), "msy_high": t("MSY, high"), "k": "K", "bmsy": "Bmsy"}
    headings |= {"fmsy": "Fmsy", "b_over_bmsy": "B/Bmsy", "f_over_fmsy": "F/Fmsy"}
    several = len(rows) > 1
    if several:
        ensemble = {key: result.values[key] for key in headings if key in result.values}
        last = pd.DataFrame([ensemble | {"model": t("Ensemble"), "weight": 1.0}])
        rows = pd.concat([rows, last], ignore_index=True)
    caption = t("The best fits: reference points and last status. MSY, K and Bmsy are in {unit}.")
    decimals = dict.fromkeys([t("Weight used"), "B/Bmsy", "F/Fmsy"], 2)
    marked = [len(rows) - 1] if several else []
    yield Table("production_models", caption, headed(rows, headings), decimals, marked=marked)
    if several:
        caption = t("Each model's estimate, and the ensemble's with its 95% band.")
        yield Chart("production_models", caption, partial(figures.draw_models, result, t))


def _weights(result: Result, t: Translator) -> Iterator[Block]:
    values = result.values
    if values["weights_used"] == "fit":
        text = t("The models are weighed by their mean fit weights.")
    else:
        text = t("The models are weighed by their mean forecast weights.")
    if values["selected_model"]:
        chosen = model_name(values["selected_model"], t)
        text += " " + t("{model} has 0.9 or more, and is used alone.", model=chosen)
    yield Paragraph(text)
    headings = {
        "model": t("Model"),
        "n_parameters": t("Parameters"),
        "aic": "AIC",
        "weight_fit": t("Fit weight, last"),
        "mean_weight_fit": t("Fit weight, mean"),
        "weight_forecast": t("Forecast weight, last"),
        "mean_weight_forecast": t("Forecast weight, mean"),
        "mase": "MASE",
        "log_score": t("Log score"),
    }
    note = t(
        "Forecast weights score a model against its own later estimate. MASE and the log score "
        "judge its two-year forecasts of the observed indices: MASE below 1 beats no change, and "
        "a higher log score is better."
    )
    caption = t("Weights from the whole series, and the means of their Dirichlet distributions.")
    frame = headed(_named(result.tables["models"], t), headings)
    decimals = dict.fromkeys(list(headings.values())[2:], 2)
    yield Table("production_weights", caption, frame, decimals, note=note)
    caption = t("The weights as the series grows, and the densities of their Dirichlet fits.")
    yield Chart("production_weights", caption, partial(figures.draw_weights, result, t))


def _in_words(name: str, t: Translator) -> str:
    """A parameter of a user's own model keeps its name."""
    words = {
        "K": t("Carrying capacity"),
        "r": t("Growth rate of a small stock, per year"),
        "p": t("Shape of the production curve"),
        "s": t("Share that survives a year unfished"),
        "a": t("New biomass per unit of a small stock"),
        "b": t("Density dependence"),
        "M": t("Natural mortality, per year"),
        "compensation": t("Gain in recruits per spawner in a small stock"),
        "depletion": t("First year's biomass over K"),
        "process_sd": t("Process noise of biomass"),
        "q": t("Catchability"),
        "observation_sd": t("Error of the index"),
    }
    kind, dot, index = name.partition(".")
    return f"{words[kind]}{': ' * bool(dot)}{index}" if kind in words else name


def _parameters(result: Result, t: Translator) -> Iterator[Block]:
    rows = _named(result.tables["parameters"], t)
    rows = rows.assign(words=[_in_words(name, t) for name in rows["name"]])
    headings = {"model": t("Model"), "words": t("Parameter"), "name": t("Name")}
    headings |= with_limits("estimate", t("Estimate"), t) | {"kind": t("State")}
    frame = headed(rows.assign(kind=[t(kind) for kind in rows["kind"]]), headings)
    # K and q are many powers of ten apart.
    decimals = {heading: [None] * len(frame) for heading in frame.columns}
    yield Table("parameters", t("The most likely parameters, with 95% limits."), frame, decimals)


def _forecast(result: Result, t: Translator) -> Iterator[Block]:
    forecast, settings = ConstantCatches.of(result), result.settings
    table = forecast.rows
    if biomass := forecast.limit or settings.limit_biomass:
        limit = t("The limit is a biomass of {limit}.", limit=biomass)
    else:
        limit = t("The limit is {limit:g} of Bmsy.", limit=settings.limit)
    caption = t(
        "The averaged biomass, and median forecasts. The bands are the 95% intervals of the "
        "estimate and of the forecast under a catch of {catch}.",
        catch=float(table["catch_asked"].iloc[0]),
    )
    draw = partial(figures.draw_forecast, result, t)
    yield Chart("production_forecast", f"{caption} {limit}", draw)

    short = table.groupby("catch_asked")["p_catch_short"].cummax().groupby(table["catch_asked"])
    rows = table.assign(p_catch_short=short.shift())
    rows = rows[rows["year"].isin([table["year"].min() + 1, table["year"].max()])]
    risks = {
        "p_below_limit": t("Below the limit (%)"),
        "p_below_bmsy": t("Below Bmsy (%)"),
        "p_catch_short": t("Catch out of reach (%)"),
    }
    rows = rows.assign(**{key: 100 * rows[key] for key in risks})
    headings = {"year": t("Year"), "catch_asked": t("Yearly catch")}
    headings |= with_limits("biomass", t("Biomass"), t) | {"b_over_bmsy": "B/Bmsy"}
    caption = t("Biomass at the start of the year, in {unit}, and the risks.")
    frame = headed(rows.sort_values(["year", "catch_asked"]), headings | risks)
    decimals = dict.fromkeys(risks.values(), 1) | {"B/Bmsy": 2}
    yield Table("production_forecast", caption, frame, decimals, note=limit)
