"""What each example and template says about itself."""

COD = """\
A simulated cod-like stock. It is no real stock.
cn.dat: catch at age, thousands. survey.dat: two surveys.
cw.dat and sw.dat: mean weight in the catch and in the stock, kg.
mo.dat: share mature. nm.dat: natural mortality, a rate per year.
settings.toml: the stock's name, and your settings."""

COD_SETTINGS = """\
[inputs]
name = "Simulated cod-like stock"
stock = "."

# Settings go under headings such as [sam], [xsa], [advice] and [diagnostics].
"""

STOCK_WORKBOOK = """\
A simulated cod-like stock. Replace its numbers with yours.
The sheets of catch and biology have a row for each year and a column for each age.
catch numbers: thousands. catch weight and stock weight: kg.
maturity: a share from 0 to 1. natural mortality: a rate per year.
If biology is the same in every year, give one row and leave its year blank.
surveys: a row for each survey and year; start and end are fractions of the year.
Leave blank the ages that a survey does not have, and write NA for a missing value.
An index without ages goes in a column headed 'biomass'.
Optional sheets: prop f, prop m, landed fraction, landing weight, discard weight, reported catch.
For several catch fleets, use sheets such as 'catch numbers (trawl)' and 'catch numbers (line)'."""

PRODUCTION = """\
A simulated stock with Schaefer growth: r 0.4, K 100,000 t, so MSY 10,000 t. It is no real stock.
year and catch (tonnes) are needed. Every other column is an index of biomass, under any name.
Leave a cell blank where an index has no value."""

COHORTS = """\
A simulated stock. It is no real stock.
abundance: numbers at the start of the year. catch: numbers caught in the year. Both in thousands.
Each has a row for each year and a column for each age."""

BREAM = """\
Bream of the Volgograd Reservoir, from S. S. Mosiyash and V. A. Shashulovsky (2003),
"Использование итерационного моделирования для прогнозирования допустимой промысловой
эксплуатации популяций рыб".
number: thousands of fish. weight: grams. total_mortality: the share dying in a year, 0 to 1.
For other units, head the column 'weight, kg' or 'number, millions'."""

TEMPLATES = """\
A workbook for each kind of data. Its sheet 'notes' explains it.
stock.xlsx: catch, surveys and biology at age (simulated).
production.xlsx: catch and indices of biomass (simulated).
cohorts.xlsx: abundance and catch at age (simulated).
tac.xlsx: one year's numbers, weights and mortality (Mosiyash and Shashulovsky 2003)."""
