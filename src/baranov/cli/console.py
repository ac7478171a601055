"""Printing, on any console."""

import codecs
import io
import sys
import unicodedata

_PLAIN = {"−": "-", "–": "-", "—": "-", "×": "x", "≤": "<=", "≥": ">=", "±": "+/-", "ρ": "rho"}
_PLAIN |= {"φ": "phi", "σ": "sigma", "«": '"', "»": '"', "’": "'", "“": '"', "”": '"'}
_PLAIN |= {"∞": "inf", "→": "->", "≈": "~", "▲": "!", "τ": "tau", "ω": "omega", "Δ": "delta"}


def say(text: str = "", *, error: bool = False) -> None:
    """Print text as it is. Control characters, which could steer a terminal, become spaces."""
    plain = "".join(c if c.isprintable() or c == "\n" else " " for c in text)
    print(plain, file=sys.stderr if error else sys.stdout)


def forgive_encodings() -> None:
    """Let a console in a legacy code page show a near match for a character that it lacks."""
    codecs.register_error("baranov", _nearest)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="baranov")


def _nearest(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    character = error.object[error.start]
    bare = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
    return _PLAIN.get(character, bare or "?"), error.start + 1
