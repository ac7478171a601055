import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from baranov.numerics.roots import falling_root

SHAPES = {
    "line": lambda x, root: root - x,
    "survival": lambda x, root: 1e9 * (math.exp(-3 * x) - math.exp(-3 * root)),
    "flat": lambda x, root: (root - x) ** 5,
    "kinked": lambda x, root: max(min(root - x, 0.01), -1e-4),
    "step": lambda x, root: 1 if x < root else -1,
}


@pytest.mark.parametrize("shape", SHAPES)
@given(st.floats(1e-6, 4.999))
def test_a_known_root_is_found_to_nine_digits(shape, root):
    tried = []

    def excess(x):
        tried.append(x)
        return SHAPES[shape](x, root)

    assert falling_root(excess, 5) == pytest.approx(root, abs=6e-11 + 1.1e-9 * root, rel=0)
    assert 0 <= min(tried) <= max(tried) <= 5
    assert len(tried) <= 16 or shape not in ("line", "survival")


def test_without_a_root_it_gives_the_nearer_end():
    assert (falling_root(lambda x: -1 - x, 5), falling_root(lambda x: 9 - x, 5)) == (0, 5)


def test_a_function_that_is_not_a_number_has_no_root():
    with pytest.raises(ValueError, match="NaN"):
        falling_root(lambda x: 1 if x < 1 else math.nan, 5)
