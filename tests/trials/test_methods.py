"""The trials that every method of the registry meets, on its own example or that of its data."""

from dataclasses import dataclass, fields, is_dataclass, replace
from functools import cached_property
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
import tomli_w
from pytest import approx

import baranov
from baranov import registry
from baranov.advice.ability import gives_advice, projection_type
from baranov.advice.forecast.plausible import scale_doubts
from baranov.advice.settings import AdviceSettings
from baranov.api.inputs import read_as
from baranov.api.job import Job
from baranov.api.settings import Given
from baranov.app.worker import carry_out
from baranov.app.workspace import Workspace
from baranov.cli.main import main
from baranov.data.amounts import Amount, amounts_in
from baranov.data.dataset import Origin
from baranov.data.settings import Options
from baranov.data.understood import yearly_totals
from baranov.diagnostics.abilities import diagnostics_for
from baranov.diagnostics.settings import NOTHING
from baranov.errors import InputError
from baranov.evaluation.mse.settings import MseSettings
from baranov.io.readers.settings import section_of, settings_file
from baranov.models.abilities import Example

QUICK = {
    "tisvpa": {"bootstrap": 0},
    "production": {"models": ["schaefer"], "shortened": 0, "draws": 500},
    "cohorts": {"starts": 1},
    "tac": {"survey_draws": 0},
}
"""Settings that only save time. A method need not be here."""
QUICK_ADVICE = {"simulations": 101, "long_run": {"runs": 5}, "plausible_range": False}
WITHOUT_EXAMPLE = {"AssessedStock": "imported-surveys-dropped"}
YEARS = ("first_year", "base_year", "time", "years", "year")
"""The fields of any kind of data that hold years; ``CATCHES`` are those in the catch's unit."""
CATCHES = (
    "catch",
    "advice",
    "discards",
    "advice_discards",
    "numbers",
    "abundance",
    "reported_catch",
    "biomass",
)


@dataclass
class Method:
    model: object
    source: Path

    @cached_property
    def sections(self):
        """The example's own settings, and the quick ones."""
        sections = {self.model.name: QUICK.get(self.model.name, {}), "diagnostics": dict(NOTHING)}
        if gives_advice(self.model):
            taken = projection_type(self.model).settings_taken()
            sections["advice"] = {key: value for key, value in QUICK_ADVICE.items() if key in taken}
        for name in list(sections):
            if file := settings_file(self.source, name):
                sections[name] = section_of(file, name) | sections[name]
        return sections

    @cached_property
    def data(self):
        return read_as(self.model.data_type, self.source)

    def fitted(self, data, **changes):
        return Job.of(self.model, data, Given(self.sections), changes).run(baranov.Workers(1))

    @cached_property
    def fit(self):
        return self.fitted(self.data)

    def advised(self, fit, **changes):
        return (
            baranov.advise(fit, self.sections["advice"], **changes)
            if gives_advice(self.model)
            else fit
        )

    @cached_property
    def result(self):
        return self.advised(self.fit)


@pytest.fixture(scope="module", params=registry.MODELS)
def method(request, tmp_path_factory):
    model, takes = registry.model_named(request.param), registry.MODELS[request.param].takes
    others = (
        registry.model_named(n) for n, entry in registry.MODELS.items() if entry.takes[0] in takes
    )
    example = next(filter(None, (each.ability(Example) for each in (model, *others))), None)
    if example is None:
        cases = request.getfixturevalue("reference").parent / "cases" / "tac"
        return Method(model, cases / WITHOUT_EXAMPLE[takes[0]])
    folder = tmp_path_factory.mktemp(model.name)
    baranov.example(example.name, folder)
    return Method(model, folder / example.source)


def verdict(result):
    advice = getattr(result, "advice", None)
    return advice and (
        approx(advice.tac, rel=1e-6),
        advice.year,
        advice.unit,
        advice.reliable,
        advice.reasons,
        advice.caveats,
    )


def test_every_route_gives_the_same_tac_and_verdict(method, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr("baranov.report.images.png_of", lambda *_: b"")
    monkeypatch.setattr("baranov.report.files.Report.files", lambda *_: {})
    name, config, out = method.model.name, tmp_path / "run.toml", tmp_path / "out"
    config.write_text(tomli_w.dumps(method.sections), encoding="utf-8")
    assert main([name, method.source, "--config", config, "--out", out]) == 0
    if gives_advice(method.model):
        assert main(["advice", out, "--out", out]) == 0
    assert verdict(baranov.load(out)) == verdict(method.result)
    if advice := getattr(method.result, "advice", None):
        assert advice.reliable and advice.unit
        assert (
            f"{advice.unit} ({'reliable only' if advice.caveats else 'passes the'}"
            in capsys.readouterr().out
        )
    if method.model.data_type.__name__ in WITHOUT_EXAMPLE:
        return
    assessed = baranov.assess(method.source, config, model=name, workers=1)
    assert verdict(assessed) == verdict(method.result)
    page = Workspace(tmp_path / "work")
    upload = page.add_upload("stock", lambda folder: _copied(method.source, folder))
    run = page.add_run("assess", name, upload, method.sections, "en", model=name)
    carry_out(run, 1)
    assert verdict(baranov.load(run.result)) == verdict(method.result)


def test_an_update_gives_the_tac_of_a_fresh_run_and_leads_to_it(method):
    """From the year before, where the data can be cut; and otherwise with nothing new."""
    if (advice := getattr(method.result, "advice", None)) is None:
        return
    last = method.result
    if "retro" in diagnostics_for(method.model):
        last = method.advised(method.fitted(method.data.peel(1)))
    new = baranov.update(last, method.data, {"diagnostics": NOTHING}, workers=1)
    assert (new.advice.tac, new.advice.year) == (approx(advice.tac, rel=1e-6), advice.year)
    steps = new.tables["advice_change"]["tac"]
    assert steps.iloc[[0, -1]].tolist() == approx([last.advice.tac, advice.tac])
    assert new.tables["revisions"].empty


def test_a_back_test_has_the_stocks_own_past_wherever_it_can_be_refitted(method):
    """If every past year failed, the pooled error would stand in, and look like a result."""
    if gives_advice(method.model) and "retro" in diagnostics_for(method.model):
        record = baranov.backtest(method.result, years=1, workers=1).backtest
        assert list(record.runs["status"]) == ["converged"]
        assert record.years["tac"].notna().all()


def _copied(source, folder):
    folder.mkdir(parents=True, exist_ok=True)
    for file in (source if source.is_dir() else source.parent).iterdir():
        (folder / file.name).write_bytes(file.read_bytes())
    return folder if source.is_dir() else folder / source.name


def changed(value, change, name=""):
    """With ``change(name, value)`` applied to every field, at any depth."""
    if isinstance(value, Origin) or value is None:
        return value
    if (new := change(name, value)) is not None:
        return new
    if is_dataclass(value):
        return replace(
            value,
            **{f.name: changed(getattr(value, f.name), change, f.name) for f in fields(value)},
        )
    if isinstance(value, dict):
        return {key: changed(item, change) for key, item in value.items()}
    return tuple(changed(item, change) for item in value) if type(value) is tuple else value


def later(name, value):
    if name in YEARS:
        return tuple(year + 7 for year in value) if isinstance(value, tuple) else value + 7
    return None


def larger(name, value):
    """Ten times the catch, and the stock with it. Indices keep their own units."""
    if isinstance(value, baranov.Fleet):
        return (
            value
            if value.is_index
            else replace(value, observations=larger("catch", value.observations))
        )
    if isinstance(value, baranov.LengthFrequencies):
        return value
    if name not in CATCHES:
        return None
    if isinstance(value, dict):
        return {key: larger(name, item) for key, item in value.items()}
    if is_dataclass(value):
        key = "values" if hasattr(value, "values") else "value"
        return replace(value, **{key: 10 * getattr(value, key)})
    return 10 * np.asarray(value)


def reordered(name, value):
    return (
        dict(reversed(value.items()))
        if name == "indices"
        else value[::-1]
        if name == "fleets"
        else None
    )


def test_years_units_and_order_change_nothing_else(method):
    """A search that draws its numbers in the order of the indices may end elsewhere by chance."""
    if (advice := getattr(method.result, "advice", None)) is None:
        assert not gives_advice(method.model)
        return
    data = changed(changed(changed(method.data, later), larger), reordered)
    fit = method.fitted(data, **_scaled(method.fit.settings))
    other = method.advised(
        fit, **_scaled(AdviceSettings.parse(method.sections.get("advice", {})))
    ).advice
    chance = 4 * (getattr(advice, "seed_error", None) or 0) if "draws" in fit.tables else 0
    assert other.tac == approx(10 * advice.tac, rel=max(chance, 0.005))
    assert (other.year, other.reliable) == (advice.year and advice.year + 7, advice.reliable)


def _scaled(settings):
    """The changes that take an example's own amounts along."""
    changes = {}
    for name, amount, (value, _) in amounts_in(settings):
        if amount.is_weight:
            group, _, key = name.rpartition(".")
            (
                changes.setdefault(group, getattr(settings, group).model_dump(exclude_unset=True))
                if group
                else changes
            )[key] = 10 * value
    return changes


def test_more_catch_beforehand_or_a_higher_blim_never_raises_the_tac(method):
    if not gives_advice(method.model):
        with pytest.raises(InputError):
            baranov.advise(method.fit)
        return
    advice = method.result.advice
    points = {name: advice.points[name] for name in advice.control_rule.points}
    usual = advice.intermediate[0].catch

    def tac(share=1.0, **given):
        before = {"catch": share * usual} | given.pop("intermediate", {})
        return method.advised(method.fit, points=points | given, intermediate=before).advice.tac

    tacs = [tac(share) for share in (0.2, 0.8, 1.3)]
    assert all(more <= less for less, more in pairwise(tacs))
    high = 1.1 * max(advice.biomass, advice.next_biomass)
    assert tac(0.8, blim=high, btrigger=high) <= tac(0.8, btrigger=high) <= tacs[1]
    assert tac(1.3, intermediate={"max_catch": 0.8 * usual}) == tacs[1]

    def first_years(**before):
        advised = method.advised(method.fit, points=points, intermediate=before)
        loop = {"estimator": "shortcut", "error_sd": 0.0, "replicates": 3, "years": 2}
        return baranov.mse(advised, workers=1, **loop).tables["trajectories"]["catch"].tolist()

    assert first_years(catch=usual, max_catch=usual / 2) == approx(first_years(catch=usual / 2))


def _marked(kind, prefix=()):
    for name, info in kind.model_fields.items():
        if amount := next((mark for mark in info.metadata if isinstance(mark, Amount)), None):
            yield (*prefix, name), amount
        elif isinstance(info.annotation, type) and issubclass(info.annotation, Options):
            yield from _marked(info.annotation, (*prefix, name))


def _with(kind, base, path, value):
    """In the first form that the setting takes."""
    pair = [value / 2, 2 * value]
    for form in (value, [value], {2030: value}, [value, 0.5], {"K": value}, {"K": pair}):
        for name in reversed(path):
            form = {name: form}
        try:
            settings = kind.parse(base | form)
        except InputError:
            continue
        if any(name == ".".join(path) for name, *_ in amounts_in(settings)):
            return settings
    raise AssertionError(f"no form suits {path}")


def test_each_amount_a_thousand_times_off_is_a_doubt(method):
    fit, name = method.fit, method.model.name
    kinds = {method.model.settings_type: method.sections[name]}
    kinds |= {AdviceSettings: {}, MseSettings: {}} if gives_advice(method.model) else {}
    known = fit.summary if "summary" in fit.tables else yearly_totals(fit.data)
    for kind, base in kinds.items():
        for path, amount in _marked(kind):
            if (column := next((c for c in amount.series if c in known), None)) is None:
                assert path == ("recruits",)
                continue
            usual = amount.usual * known[column].dropna().iloc[-1] / 2
            doubted = [
                ".".join(path)
                in [
                    doubt.arguments["setting"]
                    for doubt in scale_doubts(_with(kind, base, path, usual * factor), fit)
                ]
                for factor in (1e-3, 1, 1e3)
            ]
            assert doubted == [True, False, True], path
    if gives_advice(method.model):
        slipped = method.advised(fit, previous_tac=method.result.advice.previous_tac / 1000)
        assert [reason.code for reason in slipped.advice.reasons] == ["amount-off-scale"]
