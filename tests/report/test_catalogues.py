"""Every text in the source has a Russian form, also in branches that no other test reaches."""

import ast
import re
import tomllib
from collections import Counter
from pathlib import Path
from string import Formatter

import pytest

import baranov
from baranov.report.blocks import Part
from baranov.report.language import Language, catalogue

SOURCE = Path(baranov.__file__).parent
FILES = sorted((SOURCE / "report" / "locale" / "ru").glob("*.toml"))
MESSAGES = re.compile(r"warning|notice|caution", re.IGNORECASE)


@pytest.fixture(scope="module")
def nodes():
    trees = (ast.parse(path.read_text(encoding="utf-8")) for path in SOURCE.rglob("*.py"))
    return [node for tree in trees for node in ast.walk(tree)]


def texts(node):
    """The strings that an expression can be or list, with {} for whatever is filled in."""
    if isinstance(node, ast.Constant) and isinstance(node.value, str):
        yield node.value
    elif isinstance(node, ast.JoinedStr):
        yield "".join(v.value if isinstance(v, ast.Constant) else "{}" for v in node.values)
    elif isinstance(node, ast.IfExp):
        yield from (*texts(node.body), *texts(node.orelse))
    elif isinstance(node, ast.List | ast.Tuple):
        yield from (text for item in node.elts for text in texts(item))
    elif isinstance(node, ast.ListComp | ast.GeneratorExp):
        yield from texts(node.elt)


def messages(node):
    """Strings that go into something named like a warning or a notice."""
    if isinstance(node, ast.Call) and node.args and MESSAGES.search(ast.unparse(node.func)):
        if ast.unparse(node.func).endswith((".append", ".extend", "notice")):
            yield from texts(node.args[0])
    elif isinstance(node, ast.keyword) and MESSAGES.search(node.arg or ""):
        yield from texts(node.value)
    elif isinstance(node, ast.FunctionDef) and MESSAGES.search(node.name):
        for inner in ast.walk(node):
            if isinstance(inner, ast.Yield | ast.Return):
                yield from texts(inner.value)


def test_every_label_is_in_the_catalogue(nodes):
    calls = [n for n in nodes if isinstance(n, ast.Call) and getattr(n.func, "id", "") == "t"]
    labels = {text for call in calls for text in texts(call.args[0])} | set(Part)
    assert len(labels) > 300
    assert labels - catalogue(Language.RUSSIAN).keys() == set()


def test_every_warning_and_notice_has_a_template(nodes):
    def is_known(text):
        pieces = text.split("{}")
        return any(all(piece in key for piece in pieces) for key in catalogue(Language.RUSSIAN))

    found = {text for node in nodes for text in messages(node) if re.search("[a-z]{3} [a-z]", text)}
    assert len(found) > 40
    missing = [text for text in found if not is_known(text)]
    assert not missing, "\n".join(missing)


@pytest.mark.parametrize("file", FILES, ids=lambda file: file.stem)
def test_translations_keep_their_placeholders(file):
    def fields(text):
        return {name for _, name, *_ in Formatter().parse(text) if name}

    for english, russian in tomllib.loads(file.read_text(encoding="utf-8")).items():
        assert fields(english) == fields(russian), english


def test_no_text_is_translated_twice():
    keys = Counter(key for file in FILES for key in tomllib.loads(file.read_text(encoding="utf-8")))
    assert [key for key, count in keys.items() if count > 1] == []
