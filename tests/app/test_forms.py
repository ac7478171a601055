import json
import re
from dataclasses import replace

import pytest
from pydantic import Field

import baranov
from baranov import InputError, registry
from baranov.advice.settings import AdviceSettings
from baranov.app.choices import Choices
from baranov.app.forms import Form, Mistyped, as_section
from baranov.app.steps import STEPS
from baranov.app.typed import reworded
from baranov.app.variances import Grid
from baranov.data.settings import Choice, Options
from baranov.diagnostics.settings import DiagnosticSettings
from baranov.language import Translator
from baranov.models.sam.groups import keys_by_age
from baranov.models.sam.settings import SamSettings

EN, RU = Translator(), Translator("ru")


def posted(section, **texts):
    return {json.dumps([section, *name.split("__")]): text for name, text in texts.items()}


def advice(t, values=None, **texts):
    return Form("advice", AdviceSettings, values or {}, t).read(posted("advice", **texts))


def test_a_new_setting_gets_its_box_from_its_definition():
    class Gear(Choice):
        TRAWL = "trawl"
        SEINE = "seine"

    class Own(Options):
        """Attributes:
        gear: What took the catch.
        """

        gear: Gear = Gear.TRAWL
        mesh: float = Field(default=40, gt=0, title="Mesh, mm", description="Stretched.")

    form = Form("own", Own, {}, EN)
    gear, mesh = form.group().fields
    assert (gear.help, list(gear.choices)) == ("What took the catch.", ["trawl", "seine"])
    assert (mesh.label, mesh.help, mesh.default) == ("Mesh, mm", "Stretched.", "40")
    assert form.read(posted("own", gear="seine", mesh="")) == {"gear": "seine"}
    with pytest.raises(InputError, match="Mesh"):
        form.read(posted("own", mesh="-1"))


def test_every_label_is_russian():
    kinds = {
        name: registry.method_named(name).settings_type
        for name in registry.MODELS | registry.EVALUATIONS
    }
    kinds |= {"advice": AdviceSettings, "diagnostics": DiagnosticSettings}
    names = {"fleets": ["Улов"], "indices": ["Съёмка"]}
    forms = [Form(name, kind, {}, RU, names) for name, kind in kinds.items()]
    steps = [(step, step.form(None, {}, RU)) for step in STEPS]
    forms += [replace(form, names=names) for step, form in steps if not step.only]
    fields = [box for _, form in steps for box in form.first()]
    fields += [own for form in forms for own in form.group().all()]
    assert len(fields) > 150
    lacking = [".".join(own.key) for own in fields if not re.search("[а-я]", own.label)]
    assert lacking == [], "add a message setting.NAME to app/wording/ru.po"


def test_numbers_are_typed_as_the_language_writes_them():
    assert advice(RU, points__blim="220\xa0000", points__fmsy="0,400", f="0,4; -; 0,3") == {
        "f": [0.4, "-", 0.3],
        "points": {"blim": 220000, "fmsy": 0.4},
    }
    assert advice(EN, recruits="{2026 = 5e5}", f="0.4") == {"f": [0.4], "recruits": {"2026": 5e5}}
    for text in ("220,000", "220,000 t", "220 kt"):
        assert AdviceSettings.parse(advice(EN, points__blim=text)).points.blim == 220_000
    for text in ("0,4", "two", "1.2.3", "9" * 5000, "[" * 5000, "{" + "a." * 5000 + "a = 1}"):
        with pytest.raises(Mistyped, match="Blim") as refused:
            advice(EN, points__blim=text)
        assert list(refused.value.boxes) == list(posted("advice", points__blim=""))


@pytest.mark.parametrize(
    ("section", "name", "text", "value"),
    [
        ("tac", "drop", "min_numbers", ["min_numbers"]),
        ("advice", "long_run__curves", "ricker", {"curves": ["ricker"]}),
        ("advice", "biology_years", "2019-2023", [2019, 2023]),
        ("advice", "biology_years", "2019 – 2023", [2019, 2023]),
        ("advice", "biology_years", "3", 3),
        ("advice", "curve_years_left_out", "2001, 2005-2007", [2001, 2005, 2006, 2007]),
        ("advice", "tac_change", "0.2,0.25", [0.2, 0.25]),
        ("mse", "ftarget", "0.2, 0.3", [0.2, 0.3]),
        ("catch-only", "r", "0.2-0.8", [0.2, 0.8]),
    ],
)
def test_lists_and_spans_are_typed_as_people_write_them(section, name, text, value):
    kind = AdviceSettings if section == "advice" else registry.method_named(section).settings_type
    values = Form(section, kind, {}, EN).read(posted(section, **{name: text}))
    expected = kind.parse({name.partition("__")[0]: value})
    assert kind.parse(values) == expected


def test_a_fault_between_two_boxes_is_at_both_and_every_fault_is_said_at_once():
    typed = {"points__blim": "5", "points__bpa": "4", "points__fmsy": "0.3", "tac_year": "x"}
    with pytest.raises(Mistyped) as refused:
        advice(EN, **typed)
    del typed["points__fmsy"]
    assert refused.value.boxes.keys() == posted("advice", **typed).keys()


def test_a_comma_keeps_its_meaning_in_the_other_language():
    assert reworded("220,500", RU.language, EN.language) == "220.5"
    assert reworded("220,500", EN.language, RU.language) == "220500"
    assert reworded("0,2; 0,3", RU.language, EN.language) == "0.2; 0.3"
    assert reworded("Съёмка, осень", RU.language, EN.language) == "Съёмка, осень"


def test_an_emptied_box_drops_the_files_value_and_an_untouched_one_keeps_it():
    values = {"points": {"blim": 1.5}, "previous_tac": 7}
    assert advice(EN, values, points__blim="") == {"previous_tac": 7}


def test_what_a_form_shows_reads_back_as_the_same_settings(result_of):
    for kind in ("sam", "xsa", "tisvpa", "production", "cohorts", "tac"):
        result = result_of(kind)
        settings = result.settings
        names = {"fleets": [fleet.name for fleet in getattr(result.data, "fleets", ())]}
        shown = Form(kind, type(settings), as_section(settings), EN, names).group().all()
        typed = Form(kind, type(settings), {}, EN, names).read({f.name: f.text for f in shown})
        assert type(settings).parse(typed) == settings


def test_the_forms_start_from_the_files_beside_the_data(tmp_path):
    folder = baranov.example("cod", tmp_path)
    (folder / "settings.toml").write_text("[advice]\nprevious_tac = 5\n[xsa]\nqage = 6\n")
    choices = Choices.of(folder, baranov.read_stock(folder), EN)
    method, sections = choices.read(posted("advice", points__blim="9"))
    assert (method, sections["xsa"]) == ("xsa", {"qage": 6})
    assert sections["advice"] == {"previous_tac": 5, "points": {"blim": 9}}


def test_every_method_that_the_data_allow_is_offered(tmp_path):
    source = baranov.example("empirical", tmp_path)
    choices = Choices.of(source, baranov.check(source).data, EN)
    assert list(choices.models) == ["production", "spict", "empirical", "survey", "lengths"]
    method, sections = choices.read({})
    assert method == "empirical" and "advice" not in sections


def test_a_model_cfg_stays_in_force_when_one_box_is_changed(tmp_path):
    folder = baranov.example("cod", tmp_path)
    (folder / "settings.toml").unlink()
    (folder / "model.cfg").write_text("$fbarRange\n5 7\n$corFlag\n0\n")
    choices = Choices.of(folder, baranov.read_stock(folder), EN)
    assert "sam" not in choices.read({})[1]
    changed = choices.read(posted("sam", recruitment="ricker"))[1]["sam"]
    assert SamSettings.parse(changed) == baranov.sam_settings(folder).changed(recruitment="ricker")


def test_equal_numbers_on_the_grid_share_a_variance_across_fleets(result_of):
    result = result_of("sam")
    grid = Grid.of(result)
    _, first, second = grid.rows
    cells = {(fleet, age): cell for fleet, row in grid.rows.items() for age, cell in row.items()}
    spreads = result.tables["residual_sd"].set_index(["fleet_name", "age"])["sd"]
    assert {place: cell.spread for place, cell in cells.items()} == spreads.to_dict()
    joined = {(first, min(grid.rows[first])), (second, max(grid.rows[second]))}
    typed = {c.name: "9" if place in joined else str(c.group) for place, c in cells.items()}
    fleets = SamSettings.parse(grid.read(typed)).fleets
    keys = keys_by_age({name: fleet.variance for name, fleet in fleets.items()})
    assert {place for place, key in keys.items() if key == 3} == joined
    assert set(keys.values()) == {0, 1, 2, 3}
    with pytest.raises(InputError, match="whole number"):
        grid.read(dict.fromkeys(typed, "x"))
