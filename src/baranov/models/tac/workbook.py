"""The paper's table as a workbook whose formulas recalculate when a cell is changed."""

from io import BytesIO
from typing import Any

import xlsxwriter
from xlsxwriter.utility import xl_col_to_name

from baranov.data.result import Result
from baranov.language import Translator
from baranov.models.tac.labels import headings, year_name
from baranov.models.tac.settings import MEANING, Constraint
from baranov.report.workbook import CREATED, number_format

FILE = "tac.xlsx"

_SHEET, _RULES = "TAC", "Constraints"
_TOTALS = {Constraint.BIOMASS: "biomass", Constraint.NUMBERS: "number", Constraint.YIELD: "tac"}
_TOP = 4
"""The row of the first age, counted from 1."""


def tac_workbook(result: Result, t: Translator) -> bytes:
    buffer = BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        book.set_properties({"created": CREATED})
        writer = _Writer(book, result, t)
        writer.table()
        writer.constraints()
    return buffer.getvalue()


class _Writer:
    """Every formula is stored with its value, for programs that do not recalculate."""

    def __init__(self, book: Any, result: Result, t: Translator) -> None:
        self.book, self.result, self.t = book, result, t
        self.plan = result.tables["plan"]
        self.letters = {str(key): xl_col_to_name(i) for i, key in enumerate(self.plan.columns)}
        self.bottom = _TOP + len(self.plan)
        self.bold = book.add_format({"bold": True})
        self.heading = book.add_format(
            {"bold": True, "text_wrap": True, "align": "center", "valign": "vcenter", "bottom": 1}
        )

    def style(self, decimals: int, *, given: bool = False, total: bool = False) -> Any:
        look = {"num_format": number_format(decimals), "bold": total, "top": int(total)}
        return self.book.add_format(look | ({"bg_color": "#FFF6D5"} if given else {}))

    def table(self) -> None:
        sheet, t = self.book.add_worksheet(_SHEET), self.t
        sheet.write_string("A1", self.result.data.name, self.bold)
        sheet.write_string("A2", t("Shaded cells are inputs. All others follow from them."))
        sheet.write_string(f"A{self.bottom}", t("Total"), self.style(0, total=True))
        for key, text in headings(self.result, t).items():
            letter, is_share = self.letters[key], key.endswith("mortality")
            decimals = 0 if key == "age" else 3 if is_share else 1
            sheet.write_string(f"{letter}{_TOP - 1}", text, self.heading)
            for row, value in enumerate(self.plan[key].tolist(), _TOP):
                if formula := self.formula(key, row):
                    sheet.write_formula(f"{letter}{row}", formula, self.style(decimals), value)
                elif row > _TOP or not key.startswith(("catch", "tac")):
                    look = self.style(decimals, given=key != "age")
                    sheet.write_number(f"{letter}{row}", value, look)
            cell, look = f"{letter}{self.bottom}", self.style(decimals, total=True)
            span = f"{letter}{_TOP}:{letter}{self.bottom - 1}"
            if is_share:
                sheet.write_formula(cell, f"=AVERAGE({span})", look, self.plan[key].mean())
            elif key == "weight":
                sheet.write_blank(cell, None, look)
            elif key != "age":
                sheet.write_formula(cell, f"=SUM({span})", look, self.plan[key].sum())
        sheet.set_column(0, len(self.letters) - 1, 11)
        sheet.set_row(_TOP - 2, 45)
        sheet.freeze_panes(_TOP - 1, 1)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)

    def formula(self, key: str, row: int) -> str | None:
        """The paper's formula for a cell; None for an input or an empty cell."""

        def at(column: str, up: int = 0) -> str:
            return f"{self.letters[column.removesuffix('_0')]}{row - up}"

        if key == "planned_mortality":
            return f"={at('natural_mortality')}+{at('fishing_mortality')}"
        name, _, ahead = key.partition("_")
        year = int(ahead) if ahead.isdigit() else 0
        if name == "biomass":
            return f"={at(f'number_{year}')}*{at('weight')}/1000"
        if not year:
            return None
        if row == _TOP:
            repeats = name == "number" and self.result.settings.recruitment is None
            return f"={at('number')}" if repeats else None
        before = at(f"number_{year - 1}", 1)
        share = f"*{_RULES}!$B$1" if row == _TOP + 1 else ""
        return {
            "number": f"={before}*(1-{at('planned_mortality', 1)})",
            "catch": f"={before}*{at('fishing_mortality', 1)}{share}",
            "tac": f"={at(f'catch_{year}')}*({at('weight')}+{at('weight', 1)})/2/1000",
        }[name]

    def constraints(self) -> None:
        sheet, t = self.book.add_worksheet(_RULES), self.t
        given, plain = self.style(3, given=True), self.style(3)
        sheet.write_string("A1", t("Share of the first age that is fished"))
        sheet.write_number("B1", self.result.settings.first_age_share, given)
        names = ("Constraint", "Setting", "Year or age", "Value", "Limit", "Slack", "State")
        sheet.write_row("A3", [t(name) for name in names], self.heading)
        setting_cells: dict[Constraint, str] = {}
        for row, line in enumerate(self.result.tables["constraints"].to_dict("records"), 4):
            constraint = Constraint(line["constraint"])
            if constraint not in setting_cells:
                setting_cells[constraint] = f"$B${row}"
                sheet.write_string(f"A{row}", t(MEANING[constraint]))
                sheet.write_number(f"B{row}", self.result.values["limits"][constraint], given)
            label, value, limit = self.terms(constraint, line, setting_cells[constraint])
            slack = f"=E{row}-D{row}" if constraint.is_cap else f"=D{row}-E{row}"
            near = f"1E-7*MAX(1,E{row})"
            broken, binds, holds = t("broken"), t("binds"), t("holds")
            state = f'=IF(F{row}<-{near},"{broken}",IF(F{row}<{near},"{binds}","{holds}"))'
            sheet.write_string(f"C{row}", label)
            sheet.write_formula(f"D{row}", f"={value}", plain, line["value"])
            sheet.write_formula(f"E{row}", f"={limit}", plain, line["limit"])
            sheet.write_formula(f"F{row}", slack, plain, line["slack"])
            sheet.write_formula(f"G{row}", state, None, binds if line["binds"] else holds)
        red = self.book.add_format({"font_color": "#C00000", "bold": True})
        rule = {"type": "cell", "criteria": "==", "value": f'"{t("broken")}"', "format": red}
        sheet.conditional_format(3, 6, 3 + len(self.result.tables["constraints"]), 6, rule)
        sheet.set_column("A:A", 52)
        sheet.set_column("B:G", 14, self.book.add_format({"align": "right"}))
        sheet.set_row(2, 30)
        sheet.fit_to_pages(1, 0)

    def terms(self, constraint: Constraint, line: Any, setting: str) -> tuple[str, str, str]:
        """A constraint's year or age, and the formulas of its value and limit."""

        def at(column: str, row: int) -> str:
            return f"{_SHEET}!{self.letters[column]}{row}"

        if name := _TOTALS.get(constraint):
            year = int(line["year"]) - (self.result.values["base_year"] or 0)
            earlier = f"tac_{year - 1}" if name == "tac" else name
            value, limit = at(f"{name}_{year}", self.bottom), at(earlier, self.bottom)
            return year_name(self.result, year, self.t), value, f"{setting}*{limit}"
        row = _TOP + int(line["age"]) - self.result.data.first_age
        natural, fishing = at("natural_mortality", row), at("fishing_mortality", row)
        dying = at("planned_mortality", row)
        value, limit = {
            Constraint.TOTAL: (dying, f"{setting}*{at('total_mortality', row)}"),
            Constraint.BALANCE: (fishing, f"{setting}*{natural}"),
            Constraint.NATURAL: (natural, setting),
            Constraint.FISHING: (fishing, setting),
            Constraint.SURVIVAL: (f"1-{dying}", setting),
        }[constraint]
        return self.t("age {age}", age=int(line["age"])), value, limit
