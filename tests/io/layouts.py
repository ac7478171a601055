"""Each kind of data, written in a random layout, language and unit, with columns to spare.

Some of the words are deliberately ones that the readers do not know. Run this module to count
the outcomes over many seeds: ``python -m tests.io.layouts 500``.
"""

import io
import random
import sys
import tempfile
import warnings
from collections import Counter
from pathlib import Path

import numpy as np
import xlsxwriter

import baranov
from baranov.errors import InputError
from tests.io.twins import are_same_numbers

YEARS, AGES = range(2016, 2024), range(2, 7)
ROMAN = dict(zip(AGES, ["II", "III", "IV", "V", "VI"], strict=True))

# A unit as written, and how many of the clean unit it is. None: another quantity altogether.
NUMBERS = {
    "en": [
        ("", 1),
        ("thousands", 1),
        ("'000", 1),
        ("millions", 1000.0),
        ("10^6", 1000.0),
        ("x1000", 1),
        ("individuals", 0.001),
        ("billions", 1000000.0),
        ("tonnes", None),
        ("%", None),
    ],
    "ru": [
        ("", 1),
        ("тыс. экз.", 1),
        ("млн шт.", 1000.0),
        ("экз.", 0.001),
        ("т. шт.", 1),
        ("10⁶ экз.", 1000.0),
        ("сотни экз.", 0.1),
        ("тыс. т", None),
        ("ц", None),
    ],
}
KILOGRAMS = {
    "en": [("", 1), ("kg", 1), ("g", 1e-3), ("grams", 1e-3), ("lb", 0.45359237)],
    "ru": [("", 1), ("кг", 1), ("г", 1e-3), ("г/экз.", 1e-3)],
}
TONNES = {
    "en": [("", 1), ("t", 1), ("tonnes", 1), ("kt", 1e3), ("'000 t", 1e3), ("kg", 1e-3)],
    "ru": [("", 1), ("т", 1), ("тыс. т", 1e3), ("ц", 0.1), ("тыс. ц", 100)],
}
UNKNOWN = {"en": ("lakhs", 100), "ru": ("пудов", 16.38)}
NAMES = {
    "year": {"en": ["year", "Year", "Fishing year"], "ru": ["Год", "Годы", "Сезон"]},
    "age": {"en": ["age", "Age", "Age group"], "ru": ["Возраст", "Возраст, лет"]},
    "catch": {
        "en": ["catch numbers", "Catch at age", "Numbers caught"],
        "ru": ["Улов", "Уловы по возрастам", "Вылов"],
    },
    "catch_weight": {
        "en": ["catch weight", "Weight in the catch"],
        "ru": ["Масса в улове", "Навеска в уловах"],
    },
    "stock_weight": {
        "en": ["stock weight", "Weight in stock"],
        "ru": ["Масса в запасе", "Вес в запасе"],
    },
    "maturity": {"en": ["maturity", "Proportion mature"], "ru": ["Зрелость", "Огива созревания"]},
    "mortality": {"en": ["natural mortality", "M"], "ru": ["Естественная смертность"]},
    "abundance": {
        "en": ["abundance", "Stock numbers"],
        "ru": ["Численность", "Численность запаса"],
    },
    "yield": {
        "en": ["catch", "Total catch", "Removals", "Landings"],
        "ru": ["Вылов", "Общий вылов", "Добыча (вылов)"],
    },
    "index": {
        "en": ["cpue", "Catch (kg/h)", "Survey biomass", "Catch per hour", "Zone B"],
        "ru": ["Улов на усилие", "Улов, кг/час", "Индекс биомассы", "Улов на сеть"],
    },
    "weight": {"en": ["weight", "Mean weight"], "ru": ["Масса", "Средняя масса 1 экз."]},
    "z": {"en": ["total mortality", "φZ"], "ru": ["Общая смертность", "Общая убыль"]},
}
SPARE = {
    "en": ["TAC", "F", "CV", "Mean length (cm)", "Temperature", "Blim", "Price", "Wind"],
    "ru": ["ОДУ", "Освоение, %", "Ошибка", "Средняя длина, см", "Уровень воды", "Ветер"],
}
TITLES = {
    "en": ["", "", "Table 4. Data for the 2024 assessment", "Sample of 520 fish"],
    "ru": ["", "", "Таблица 4. Данные за 2016-2023 гг.", "Зарыбление 2 млн шт."],
}


def _values(seed, low, high, shape):
    return np.round(np.random.default_rng(seed).uniform(low, high, shape), 3)


SHAPE = len(YEARS), len(AGES)
TABLES = {
    "catch": np.round(_values(1, 900, 3000, SHAPE)),
    "abundance": np.round(_values(2, 9000, 30000, SHAPE)),
    "catch_weight": np.sort(_values(3, 0.4, 2.5, SHAPE)),
    "stock_weight": np.sort(_values(4, 0.4, 2.5, SHAPE)),
    "maturity": np.tile([0.1, 0.35, 0.7, 0.9, 1], (len(YEARS), 1)),
    "mortality": np.full(SHAPE, 0.25),
}
SURVEY = _values(5, 10, 90, SHAPE)
YIELD, INDEX = np.round(_values(6, 3000, 9000, len(YEARS))), _values(7, 0.3, 0.9, len(YEARS))
INLAND = [1700, 960, 610, 380, 90], [0.49, 0.71, 0.96, 1.14, 1.36], [0.3, 0.5, 0.45, 0.4, 1]


class Writer:
    """Without a seed, it writes the clean form."""

    def __init__(self, seed=None):
        self.random = random.Random(seed)
        self.is_clean = seed is None
        self.language = self.pick(["en", "ru"])

    def pick(self, options):
        return options[0] if self.is_clean else self.random.choice(options)

    def sometimes(self, chance):
        return not self.is_clean and self.random.random() < chance

    def name(self, key):
        return self.pick(NAMES[key][self.language])

    def unit(self, units, values, *, is_heading=False):
        """A unit, and the values in it."""
        if is_heading and self.sometimes(0.04):
            text, size = UNKNOWN[self.language]
        else:
            sound = [own for own in units[self.language] if own[1]]
            text, size = self.pick(units[self.language] if self.sometimes(0.2) else sound)
        return text, np.asarray(values) / (size or 0.73)

    def headed(self, name, unit):
        forms = ["{}, {}", "{} ({})", "{} [{}]"]
        return self.pick(forms).format(name, unit) if unit else name

    def years(self):
        form = self.pick(["{0}", "{0}", "{0}/{1}", "{0}/{2}"])
        labels = [form.format(y, y + 1, (y + 1) % 100) for y in YEARS]
        labels[-1] += self.pick(["", "*", " (prel.)" if self.language == "en" else " (предв.)"])
        return [int(label) if label.isdigit() else label for label in labels]

    def ages(self):
        plus = self.pick([AGES[-1], f"{AGES[-1]}+", "+gp"])
        return list(ROMAN.values()) if self.sometimes(0.15) else [*AGES[:-1], plus]

    def by_year_and_age(self, values, heading=""):
        year, age, years, ages = self.name("year"), self.name("age"), self.years(), self.ages()
        shape = self.pick(["down", "across", "merged", "long"])
        if shape == "long":
            cells = ((y, a) for y in range(len(YEARS)) for a in range(len(AGES)))
            rows = [[years[y], AGES[a], values[y, a]] for y, a in cells]
            return [[year, age, heading or "value"], *rows]
        if shape == "across":
            return [[age, *years], *([a, *row] for a, row in zip(ages, values.T, strict=True))]
        rows = [[y, *row] for y, row in zip(years, values, strict=True)]
        if self.sometimes(0.3):
            ages, rows = [*ages, "Total"], [[*row, sum(row[1:])] for row in rows]
        return [[year, age], ["", *ages], *rows] if shape == "merged" else [[year, *ages], *rows]

    def table(self, key, units):
        """Its name, and its rows. The unit is in the name, a title or a footnote."""
        unit, values = self.unit(units, TABLES[key]) if units else ("", TABLES[key])
        name, rows = self.name(key), self.by_year_and_age(values)
        place = self.pick(["title", "name", "footnote"]) if unit else ""
        if place == "name" and len(self.headed(name, unit)) < 30 and not set("/[^'") & set(unit):
            return f"{name}, {unit}", rows
        if place == "footnote":
            return name, [[f"{name}*"], *rows, [f"* {unit}"]]
        return name, [[self.headed(name, unit)], *rows] if unit else rows

    def sheets(self, tables):
        """A sheet for each table, or all on one: one under another, or side by side."""
        how = self.pick(["apart", "apart", "stacked", "beside"])
        if how == "apart":
            return {name: self.placed(rows) for name, rows in tables}
        titled = [rows if len(rows[0]) == 1 else [[name], *rows] for name, rows in tables]
        if how == "stacked":
            return {"Sheet1": self.placed([row for rows in titled for row in (*rows, [])])}
        rows = [[] for _ in range(max(map(len, titled)))]
        for own in titled:
            width = max(map(len, rows)) + bool(rows[0])
            for i, row in enumerate(own):
                rows[i] = [*rows[i], *[""] * (width - len(rows[i])), *row]
        return {"Sheet1": self.placed(rows)}

    def placed(self, rows):
        title, margin = self.pick(TITLES[self.language]), [""] * self.pick([0, 0, 1, 3])
        return [*([[title], []] if title else []), *([*margin, *row] for row in rows)]

    def columns(self, key, labels, columns):
        """A table of named columns in any order, perhaps on its side."""
        if not self.is_clean:
            self.random.shuffle(columns)
        rows = list(map(list, zip([key, *labels], *([n, *v] for n, v in columns), strict=True)))
        return list(map(list, zip(*rows, strict=True))) if self.sometimes(0.2) else rows

    def spare(self, size):
        names = [name for name in SPARE[self.language] if self.sometimes(0.15)]
        return [(name, _values(len(name), 11, 60, size)) for name in names]

    def save(self, sheets, folder):
        if len(sheets) == 1 and self.pick([True, False]):
            mark, separator = self.pick([(".", ","), (",", ";"), (".", "\t")])
            lines = (
                separator.join(_text(c, mark) for c in row) for row in next(iter(sheets.values()))
            )
            (folder / "data.csv").write_text("\n".join(lines), self.pick(["utf-8", "utf-16"]))
            return folder / "data.csv"
        buffer = io.BytesIO()
        with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
            for name, rows in sheets.items():
                sheet = book.add_worksheet(name)
                for i, row in enumerate(rows):
                    sheet.write_row(i, 0, row)
        (folder / "data.xlsx").write_bytes(buffer.getvalue())
        return folder / "data.xlsx"


def _text(cell, mark):
    return f'"{cell}"' if isinstance(cell, str) else f"{cell:.12g}".replace(".", mark)


def stock(w):
    units = {"catch": NUMBERS, "catch_weight": KILOGRAMS, "stock_weight": KILOGRAMS}
    tables = [w.table(key, units.get(key)) for key in TABLES if key != "abundance"]
    header = ["survey", "year", "start", "end", *AGES] + ["CV"] * w.sometimes(0.3)
    rows = [["S", y, 0.1, 0.2, *v, 0.3][: len(header)] for y, v in zip(YEARS, SURVEY, strict=True)]
    return w.sheets(tables) | {w.pick(["surveys", "Съёмки"]): w.placed([header, *rows])}


def cohorts(w):
    return w.sheets([w.table(key, NUMBERS) for key in ("abundance", "catch")])


def series(w):
    unit, catch = w.unit(TONNES, YIELD, is_heading=True)
    columns = [(w.headed(w.name("yield"), unit), catch), (w.name("index"), INDEX)]
    if w.sometimes(0.3):
        share = _values(8, 0.3, 0.6, len(YEARS))
        columns += [("Norway", catch * share), ("Россия", catch * (1 - share))]
    rows = w.columns(w.name("year"), w.years(), columns + w.spare(len(YEARS)))
    return {"Sheet1": w.placed(rows)}


def inland(w):
    count, numbers = w.unit(NUMBERS, INLAND[0], is_heading=True)
    mass, weights = w.unit(KILOGRAMS, INLAND[1], is_heading=True)
    weights = weights if mass else weights * 1000
    dying, shares = w.pick([("", 1), ("%", 100)])
    columns = [
        (w.headed(w.name("abundance"), count), numbers),
        (w.headed(w.name("weight"), mass), weights),
        (w.headed(w.name("z"), dying), np.multiply(INLAND[2], shares)),
    ]
    rows = w.columns(w.name("age"), w.ages(), columns + w.spare(len(AGES)))
    return {"Sheet1": w.placed(rows)}


KINDS = (stock, cohorts, series, inland)


def checked(kind, seed, folder):
    writer = Writer(seed)
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        return baranov.check(writer.save(kind(writer), folder))


def outcomes(kind, seeds, folder):
    """For each seed: read, read with a warning, warned of, refused, or misread in silence."""
    clean = checked(kind, None, folder)
    assert not clean.warnings, clean.warnings
    for seed in seeds:
        try:
            found = checked(kind, seed, folder)
        except InputError as error:
            yield seed, "refused", str(error)
            continue
        is_same = type(found.data) is type(clean.data) and are_same_numbers(found.data, clean.data)
        if found.warnings:
            yield seed, "read with a warning" if is_same else "warned of", found.warnings[0]
        else:
            yield seed, "read" if is_same else "misread", ""


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as place:
        for own in KINDS:
            found = outcomes(own, range(int(sys.argv[1])), Path(place))
            print(own.__name__, dict(Counter(outcome for _, outcome, _ in found)))
