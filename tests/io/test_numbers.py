import pytest
from hypothesis import given
from hypothesis import strategies as st

from baranov.io.tables.headers import meaning
from baranov.io.tables.numbers import NumberStyle, age_label, number_text, year_label


def read(*texts, usual="."):
    style = NumberStyle.of(texts, usual)
    return [style.read(text) for text in texts]


@pytest.mark.parametrize(
    ("texts", "numbers"),
    [
        (["1,234", "0,5"], [1.234, 0.5]),
        (["1,234", "0.5"], [1234, 0.5]),
        (["1.234", "0,5"], [1234, 0.5]),
        (["1.234", "7"], [1.234, 7]),
        (["1,234", "1,234,567"], [1234, 1234567]),
        (["1.234,5", "2.000"], [1234.5, 2000]),
        (["1 234,5", "12\u00a0345", "1'000"], [1234.5, 12345, 1000]),
        (["1,5E+03", "1.0D2", ".26", "−1", "50%"], [1500, 100, 0.26, -1, 0.5]),
    ],
)
def test_the_other_numbers_of_a_file_settle_a_doubtful_one(texts, numbers):
    assert read(*texts) == numbers


@pytest.mark.parametrize(
    "texts",
    [
        ["1,234", "7"],
        ["1,234", "1.234"],
        ["1.234", "1234,5"],
        [*(f"{n}.234" for n in range(1, 9)), "9,5"],
    ],
)
def test_a_number_with_two_readings_is_refused(texts):
    with pytest.raises(ValueError, match=r"can mean 1\.234 or 1234"):
        read(*texts)


@pytest.mark.parametrize("text", ["inf", "1e999", "1_000", "12 34", "1.2.3", "<5", "0x10", "٣"])
def test_what_python_might_accept_is_not_a_number(text):
    with pytest.raises(ValueError, match=r"not a number|too large"):
        read(text)


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_written_numbers_read_back_exactly(number):
    assert read(number_text(number)) == [number]


def test_labels():
    assert [age_label(t) for t in ["14+", "Age 3", "X0", "5.0", "2.5", "3-5"]] == [
        14,
        3,
        0,
        5,
        None,
        None,
    ]
    assert [year_label(t) for t in ["2019*", "2019 г.", "2 019", "2019/20"]] == [2019] * 4
    assert year_label("1990/92") is None


@pytest.mark.parametrize(
    ("heading", "key"),
    [
        *[
            ("ГОД", "year"),
            ("Возраст, лет", "age"),
            ("Улов тыс. т", "catch"),
            ("Catch (t)", "catch"),
        ],
        *[("Численность, тыс. шт.", "number"), ("Масса, г", "weight"), ("catch_t", "catch")],
        *[("Общая смертность", "total_mortality"), ("Улов на усилие", "index")],
        *[("Catch rate", "index"), ("Catch weight", None), ("Year class", None)],
    ],
)
def test_headings(heading, key):
    assert meaning(heading) == key
