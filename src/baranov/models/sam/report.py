"""SAM's likelihood and parameters."""

from collections.abc import Iterator

from baranov.data.result import Result
from baranov.language import Translator
from baranov.models.sam.tuning import report as tuning
from baranov.report.blocks import Facts, Part, Section, Table
from baranov.report.tables import headed
from baranov.report.words import fleet_and_ages

_MEANINGS = {
    "logFpar": "log catchability",
    "logQpow": "log power of the numbers in an index",
    "logSdLogFsta": "log standard deviation of the yearly steps in log F",
    "logSdLogN": "log standard deviation of the process noise in log N",
    "logSdLogObs": "log standard deviation of log observations",
    "transfIRARdist": "log distance between ages, in the correlation of observations",
    "itrans_rho": "transformed correlation of the steps in F between ages",
    "rec_pars": "parameters of recruitment",
    "logScale": "log scaling of the catch",
}
MOST_ROWS_UNFOLDED = 100


def sections(result: Result, t: Translator) -> Iterator[Section]:
    yield from tuning.sections(result, t)
    yield Section(Part.FIT, "", [_likelihood(result, t)], order=0)
    if "parameters" in result.tables:
        yield Section(Part.FIT, t("Parameters"), [_parameters(result, t)], order=80)


def _likelihood(result: Result, t: Translator) -> Facts:
    facts = (
        (t("Negative log-likelihood"), "nll", 3),
        (t("Number of parameters"), "n_parameters", 0),
        ("AIC", "aic", 2),
    )
    known = [(label, result.values.get(key), places) for label, key, places in facts]
    return Facts([(label, t.number(v, places)) for label, v, places in known if v is not None])


def _parameters(result: Result, t: Translator) -> Table:
    table = result.tables["parameters"]
    remarks = ["" if status == "estimated" else t(status) for status in table["status"]]
    labels = table["applies_to"].astype("string").fillna("")
    table = table.assign(status=remarks, applies_to=[fleet_and_ages(text, t) for text in labels])
    headings = {"name": t("Parameter"), "index": t("Number"), "applies_to": t("Fleet and ages")}
    headings |= {"estimate": t("Estimate"), "sd": t("Standard error")}
    if any(remarks):
        headings["status"] = t("Remark")
    meanings = [f"{k}: {t(text)}." for k, text in _MEANINGS.items() if k in set(table["name"])]
    return Table(
        "parameters",
        t("Parameters, on the scale on which they are estimated."),
        headed(table, headings),
        {t("Estimate"): 3, t("Standard error"): 3},
        folded=len(table) > MOST_ROWS_UNFOLDED,
        note=" ".join([t("The names are those of SAM in R."), *meanings]),
    )
