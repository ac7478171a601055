r"""Formulas as Word's own equations, which an author can edit.

The notation is a small part of TeX: ``x_a``, ``e^{−Z}``, ``\frac{a}{b}``, ``\sum_a{x}`` and
``\text{SSB}``, with every other sign written as itself. ``\ln`` and the like are upright.
"""

import re
from collections import deque
from xml.sax.saxutils import escape

from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from docx.text.paragraph import Paragraph

_TOKEN = re.compile(r"\\text\{[^}]*\}|\\[a-z]+|\d+(?:\.\d+)?|\S")
_SCRIPTS = {"_": "sub", "^": "sup"}
_FONT = '<w:rPr><w:rFonts w:ascii="Cambria Math" w:hAnsi="Cambria Math"/></w:rPr>'


def add_formula(paragraph: Paragraph, formula: str) -> None:
    tokens = deque(_TOKEN.findall(f"{{{formula}}}"))
    paragraph._p.append(parse_xml(f"<m:oMath {nsdecls('m', 'w')}>{_atom(tokens)}</m:oMath>"))


def _tag(name: str, *parts: str) -> str:
    return f"<m:{name}>{''.join(parts)}</m:{name}>"


def _run(text: str, is_upright: bool = False) -> str:
    look = _tag("rPr", "<m:nor/>") * is_upright
    return _tag("r", look, _FONT, f'<m:t xml:space="preserve">{escape(text)}</m:t>')


def _until(end: str, tokens: deque[str]) -> str:
    terms = []
    while tokens[0] != end:
        base, scripts = _atom(tokens), _scripts(tokens)
        kind = "s" + "".join(name.capitalize() for name in scripts)
        terms.append(_tag(kind, _tag("e", base), *scripts.values()) if scripts else base)
    tokens.popleft()
    return "".join(terms)


def _scripts(tokens: deque[str]) -> dict[str, str]:
    found = {}
    for sign, name in _SCRIPTS.items():
        if tokens[0] == sign:
            tokens.popleft()
            found[name] = _tag(name, _atom(tokens))
    return found


def _atom(tokens: deque[str]) -> str:
    token = tokens.popleft()
    if token == "{":
        return _until("}", tokens)
    if token == "(":
        return _tag("d", _tag("e", _until(")", tokens)))
    if token == "|":
        bars = _tag("dPr", '<m:begChr m:val="|"/><m:endChr m:val="|"/>')
        return _tag("d", bars, _tag("e", _until("|", tokens)))
    if token == r"\frac":
        return _tag("f", _tag("num", _atom(tokens)), _tag("den", _atom(tokens)))
    if token == r"\sum":
        look = _tag("naryPr", '<m:chr m:val="∑"/><m:limLoc m:val="undOvr"/><m:supHide m:val="1"/>')
        return _tag("nary", look, _scripts(tokens)["sub"], "<m:sup/>", _tag("e", _atom(tokens)))
    if token.startswith(r"\text{"):
        return _run(token.removeprefix(r"\text{")[:-1], is_upright=True)
    if token.startswith("\\"):
        return _run(f"{token[1:]}\N{THIN SPACE}", is_upright=True)
    return _run(token)
