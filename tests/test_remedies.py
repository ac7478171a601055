"""A message names the remedy of the place where it is shown."""

import json
import re
from string import Formatter

import pytest

import baranov
from baranov import messages as msg
from baranov.cli.main import main
from baranov.io.text.stated import line_to_write
from baranov.language import Translator
from baranov.messages.catalogue import entries
from baranov.messages.remedies import Place
from baranov.messages.stored import dumped, loaded

ELSEWHERE = {
    *("no-section", "inputs-in-config", "no-inputs-section", "needs-heading", "no-such-input"),
    *("stock-and-data", "port-not-free", "out-is-compared", "rule-twice", "mse-out-is-source"),
    *("needs-dask", "out-is-updated"),
}
"""These are about a settings file that the user wrote, or arise only in a terminal."""


def on_page(language="en", section=""):
    return Translator(language).at(Place.PAGE, section)


def test_one_fault_names_a_keyword_a_flag_or_a_box(tmp_path, capsys):
    table = next(baranov.example("lengths", tmp_path).glob("*.csv"))
    (tmp_path / "lengths.toml").unlink()
    with pytest.raises(baranov.InputError, match="give linf=, l50=, l95=") as refused:
        baranov.lengths(table)
    assert main(["lengths", table, "--out", tmp_path / "out"]) == 2
    assert "give --linf, --l50, --l95" in capsys.readouterr().err
    stored, t = loaded(json.loads(json.dumps(dumped(refused.value.message)))), on_page()
    assert "give “Asymptotic length L∞”, " in t.message(stored)
    assert t.boxes == {"setting.linf", "setting.l50", "setting.l95"}
    assert "«Предельная длина L∞»" in on_page("ru").message(stored)


@pytest.mark.parametrize("language", ["en", "ru"])
def test_no_message_sends_the_pages_user_to_a_terminal_or_a_file(language):
    t, left = on_page(language), {}
    for code, template, _ in entries():
        if code and code not in ELSEWHERE and not code.startswith("setting."):
            fields = {name: 1 for _, name, *_ in Formatter().parse(template) if name}
            text = t.message(msg.Message(code, msg.Severity.NOTE, fields, ""))
            if re.search(r"--[a-z]|\[[a-z.]+\]|baranov (advice|assess|sam|empirical)\b", text):
                left[code] = text
    assert left == {}, "add CODE.page to a ru.po, or the wording setting.NAME"


def test_a_users_name_is_never_taken_for_a_setting():
    message = msg.warning("index-chosen", name="tac_year", known="max_f, --index x")
    assert "'tac_year' out of max_f, --index x. Name the agreed one with “" in on_page().message(
        message
    )


def test_a_line_of_inputs_is_a_list_on_the_page():
    line = line_to_write("roles", "Графа 2", "catch")
    assert 'write roles."Графа 2" = "catch"' in Translator().message(line)
    assert on_page().message(line).endswith("set “Used as” for “Графа 2”: catch")


def test_a_shared_name_means_the_setting_of_the_method_at_hand():
    message = msg.note("tac-mortality-fixed")
    t = on_page(section="tac")
    t.message(message)
    assert t.boxes == {"setting.tac.natural_mortality"}
