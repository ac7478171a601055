"""The input file of ASAP, the Age Structured Assessment Program (Legault and Restrepo 1998)."""

import re
from pathlib import Path

from baranov.errors import InputError
from baranov.io.text.files import read_bytes


def is_asap_file(path: Path) -> bool:
    """By its opening comments, or by the test value that ends its data."""
    if path.suffix.casefold() not in (".dat", ".txt") or not path.is_file():
        return False
    try:
        raw = read_bytes(path).removeprefix(b"\xef\xbb\xbf").lstrip()
    except InputError:
        return False
    named = re.match(rb"(?i)#\s*ASAP\s+VERSION", raw)
    return raw.startswith(b"#") and bool(named or re.search(rb"(?m)^\s*-23456\b", raw))
