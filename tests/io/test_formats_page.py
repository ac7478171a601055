from pathlib import Path

from baranov import registry
from baranov.io.tables.roles import Role
from baranov.limits import LIMITS

PAGE = (Path(__file__).parents[2] / "docs" / "formats.md").read_text(encoding="utf-8")


def test_the_page_states_every_limit_part_and_section():
    for what, limit in LIMITS.items():
        (row,) = [
            line
            for line in PAGE.splitlines()
            if line.startswith(f"| {what[0].upper()}{what[1:]} ") and line[-3].isdigit()
        ]
        assert row.endswith(f"| {limit:,} |")
    assert all(f"`{role}`" in PAGE for role in Role)
    assert all(f"`[{section}]`" in PAGE for section in registry.sections())
