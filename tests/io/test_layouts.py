"""Whatever the layout, the result is the clean data or a message, and never other numbers."""

import pytest

from tests.io.layouts import KINDS, outcomes, stock


@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.__name__)
def test_no_layout_is_misread_and_most_are_read(kind, tmp_path):
    found = list(outcomes(kind, range(15 if kind is stock else 40), tmp_path))
    assert [seed for seed, outcome, _ in found if outcome == "misread"] == []
    assert sum(outcome.startswith("read") for _, outcome, _ in found) > 0.7 * len(found)
