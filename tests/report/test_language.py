import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from baranov import messages as msg
from baranov.errors import InputError
from baranov.language import MINUS, SPACE, Translator
from baranov.messages.stored import recognised

EN, RU = Translator("en"), Translator("ru")


@pytest.mark.parametrize(
    ("value", "decimals", "english", "russian"),
    [
        (1234567.8, None, "1,234,568", f"1{SPACE}234{SPACE}568"),
        (2019.0, None, "2019", "2019"),
        (0.39632, None, "0.396", "0,396"),
        (-12345.678, 1, f"{MINUS}12,345.7", f"{MINUS}12{SPACE}345,7"),
        (-0.0001, 2, "0.00", "0,00"),
        (2.5e-9, None, "2.5e-09", "2,5e-09"),
        (math.nan, None, "–", "–"),
    ],
)
def test_numbers_are_written_as_the_language_does(value, decimals, english, russian):
    assert (EN.number(value, decimals), RU.number(value, decimals)) == (english, russian)


@given(st.floats(-1e20, 1e20, allow_subnormal=False))
def test_a_written_number_reads_back_to_three_digits(value):
    text = RU.number(value).replace(SPACE, "").replace(",", ".").replace(MINUS, "-")
    assert float(text) == pytest.approx(value, rel=0.0051, abs=0)


@given(st.text(min_size=1))
def test_a_name_inside_a_warning_comes_through_unchanged(name):
    warning = msg.warning("ages-into-plus-group", fleet=name, ages="11-12")
    assert EN.message(warning) == f"Fleet '{name}': ages 11-12 are added to the plus group."
    assert RU.message(warning) == f"«{name}»: возрасты 11-12 включены в плюс-группу."


def test_a_name_is_neither_translated_nor_taken_for_a_template():
    assert RU("{fleet}: index values", fleet="{year}") == "{year}: значения индекса"
    assert "«Catch»" in RU.message(recognised("Fleet 'Catch': ages 9 are added to the plus group."))


def test_a_message_inside_a_message_is_translated():
    found = RU.message(msg.warning("advice-failed", cause=msg.note("not-converged")))
    assert found == "Не удалось рассчитать рекомендацию: расчёт не сошёлся"


def test_unknown_text_stays_english_and_is_recorded():
    t = Translator("ru")
    assert (t("Nonsense {n}", n=1), t.message(msg.verbatim("Gibberish"))) == (
        "Nonsense 1",
        "Gibberish",
    )
    assert t.missing == {"Nonsense {n}", "Gibberish"}


def test_an_unknown_language_is_refused():
    with pytest.raises(InputError, match="no language 'de'"):
        Translator("de")
