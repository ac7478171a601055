import pytest

from baranov.io.readers.choices import UNITS
from baranov.io.tables.headers import meaning
from baranov.io.tables.roles import Role, part_named, role_in
from baranov.io.tables.units import units_in


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        *((unit, unit) for unit in UNITS),
        ("Table 1 Catch numbers at age  Numbers*10**-3", "thousands"),
        ("Catch ('000s)", "thousands"),
        ("Catch (1000s)", "thousands"),
        ("Numbers x 1,000,000", "millions"),
        ("N (1e6)", "millions"),
        ("Численность, ×10³ экз.", "thousands"),
        ("Численность, т.шт.", "thousands"),
        ("Уловы в млн. шт. за 1990-2020 гг.", "millions"),
        ("Catch in millions of fish, by age", "millions"),
        ("Catch 1990-2020 millions", "millions"),
        ("Вылов, тыс.т", "thousand tonnes"),
        ("Landings (1000 t)", "thousand tonnes"),
        ("Landings (000 metric tons)", "thousand tonnes"),
        ("Catch, t/year", "tonnes"),
        ("Вылов в тоннах за 2020 г.", "tonnes"),
        ("Средняя масса 1 экз., г", "g"),
        ("Weight (kg per fish)", "kg"),
        ("Catch (kg h-1)", "per unit of effort"),
        ("Улов, кг·ч⁻¹", "per unit of effort"),
        ("Улов, экз. на сеть", "per unit of effort"),
        ("Catch (t per 1000 hooks)", "per unit of effort"),
        ("Z (yr-1)", "instantaneous"),
        ("M, год⁻¹", "instantaneous"),
        ("Данные за 2023 г.", None),
        ("Уловы, г. Астрахань, в т. ч. прилов", None),
        ("Лещ (выборка 520 экз.)", None),
        ("Зарыбление 2 млн шт.", None),
        ("TAC 20 000 t, with 95% limits", None),
        ("Cod in 2000, area 27.1", None),
    ],
)
def test_a_unit_is_read_and_an_amount_is_not(text, unit):
    assert [own.name for own in units_in(text)] == [unit] * bool(unit)


@pytest.mark.parametrize(
    ("heading", "key"),
    [
        ("Улов, тыс. т", "catch"),
        ("Catch (kg/h)", "index"),
        ("Year class", None),
        ("W in g", "weight"),
    ],
)
def test_a_rate_is_no_catch_and_a_year_class_no_year(heading, key):
    assert meaning(heading) == key


@pytest.mark.parametrize(
    ("name", "part"),
    [
        ("Catch numbers at age", (Role.CATCH, "")),
        ("Catch numbers (trawl), millions", (Role.CATCH, "trawl")),
        ("cn_millions", (Role.CATCH, "")),
        ("cn_T", (Role.CATCH, "T")),
        ("catch_tonnes", (Role.REPORTED_CATCH, "")),
        ("Доля F до нереста", (Role.PROP_F, "")),
        ("Catch mean weight", None),
        ("Улов на усилие", None),
        ("M old", None),
    ],
)
def test_what_follows_a_parts_name(name, part):
    assert part_named(name) == part


@pytest.mark.parametrize(
    ("title", "role"),
    [
        ("Table 3.8. Mean weights at age (kg) in the catch", Role.CATCH_WEIGHT),
        ("Доля половозрелых рыб в запасе", Role.MATURITY),
        ("Proportion of F before spawning", Role.PROP_F),
        ("Total catch in weight", Role.REPORTED_CATCH),
        ("Коэффициенты естественной смертности", Role.NATURAL_MORTALITY),
        ("CV of the catch", None),
    ],
)
def test_what_a_title_speaks_of(title, role):
    assert role_in(title) is role
