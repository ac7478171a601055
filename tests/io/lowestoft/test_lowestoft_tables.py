import numpy as np
import pytest

from baranov.data.table import AgeTable
from baranov.errors import InputError
from tests.files import read_lowestoft

HEAD = "Title\n1 2\n2001 2002\n1 3\n"
TABLE = AgeTable(2001, 1, np.array([[np.nan, 1234.5, 0], [4, np.nan, 6]]))


@pytest.mark.parametrize(
    ("body", "values"),
    [
        ("1\n1 2 3\n4 5 6\n", [[1, 2, 3], [4, 5, 6]]),
        ("2\n1 2 3\n", [[1, 2, 3], [1, 2, 3]]),
        ("3\n.2\n", [[0.2] * 3] * 2),
        ("5\n1\n2\n", [[1] * 3, [2] * 3]),
        ("5\n2001 1\n2002 2\n", [[1] * 3, [2] * 3]),
    ],
)
def test_layouts(write, log, body, values):
    assert read_lowestoft(write(HEAD + body), log) == AgeTable(2001, 1, np.array(values))


@pytest.mark.parametrize(
    "text",
    [
        HEAD + "1\nNA 1234.5 0\n4 NA 6",
        HEAD + "1\n\n  NA\t\t1234.5  0 # first\n\n# system('x')\n4 NA 6\n2016 revised 2014, new\n",
        HEAD + "1\n\t1234.5\t0\n4\t\t6\n",
        HEAD + "1\nNA\t1 234,5\t0\n4\tNA\t6\n",
        HEAD + "1\nNA 1\u00a0234,5 0\n4 NA 6\n",
        HEAD + "1\nNA, 1234.5, 0,\n4, NA, 6,\n",
        HEAD + "1\nNA 1234.5 0 9\n4 NA 6 9\n",
        HEAD + "1\n2001 NA 1234.5 0\n2002 4 NA 6\n",
        "Треска;;\n1;2;\n2001;2002;\n1;3+;\n1;;\n;1 234,5;0\n4;;6\n;;\n",
        'Cod,,\n1,2,\n2001,2002,\n1,3,\n1,,\n,"1,234.5",0\n4,,6\n',
        "\n\n2001 2002\n1 3\n1\nNA 1234.5 0\n4 NA 6",
        "Title\n2 more 3\nlines\n1 2\n2001 2002 years\n1 3 ages\n1 full\nNA 1234.5 0\n4 NA 6",
    ],
)
def test_every_form_gives_the_same_table(write, log, text):
    assert read_lowestoft(write(text), log) == TABLE


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEAD + "4\n1 2 3\n", "line 5: the layout code must be 1, 2, 3 or 5"),
        (HEAD + "1\n1 2 3\n", "only 1 of the 2 rows needed for the years 2001-2002"),
        (HEAD + "1\n1 2 3\n1 2 3\n1 2 3\n", "line 8: there are more than the 2 rows"),
        (HEAD + "1\n1 2 3\n1 2\n", "line 7: this row has 2 values and needs 3"),
        (HEAD + "1\n1 2 3\n1 2O 3\n", "line 7: '2O' is not a number"),
        (HEAD + "1\n1 2 3\n1 2 345 3\n", "line 7.*inside a number"),
        (HEAD + "1\n1 2 045 3\n1 2 345 3\n", "line 6.*inside a number"),
        (HEAD + "1\n2001 1 2\n2002 1 2\n", "lacks a column"),
        (HEAD + "2\n1,234 12,345 678\n", "line 6: '1,234' can mean"),
        (HEAD + "2\n1\t2\t#DIV/0!\n", "line 6: '#DIV/0!' is not a number"),
        (HEAD + "3\n1 2 3\n", "line 6: layout 3 has one value"),
        (HEAD + "5\n1 234\n2 345\n", "line 6: layout 5 has one value"),
        ("T\n1 2\n2002 2001\n1 3\n1\n1 2 3\n", "line 3: the years cannot run from 2002 to 2001"),
        ("T\n1 2\n2001 20020\n1 3\n3\n1\n", "line 3: 18,020 years is more than the limit"),
        ("T\n1 2\nyears\n1 3\n3\n1\n", "line 3: the first and last year"),
        ("T\n1 2\n", "ends too soon"),
    ],
)
def test_faults_name_line_and_cause(write, log, text, message):
    with pytest.raises(InputError, match=message):
        read_lowestoft(write(text), log)


def test_surplus_columns_are_noticed(write, log):
    read_lowestoft(write(HEAD + "2\n1 2 3 4\n"), log)
    assert "surplus columns" in log.notices[0]
