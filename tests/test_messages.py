"""Every text in the source has a Russian form, also in branches that no other test reaches."""

import ast
import json
import pickle
import re
from collections import Counter
from pathlib import Path
from string import Formatter

import pytest

import baranov
from baranov import messages as msg
from baranov import registry
from baranov.advice.rules.rule import users_rule
from baranov.cli.main import commands, main
from baranov.io.tables.roles import Role
from baranov.language import Translator
from baranov.limits import LIMITS
from baranov.messages.catalogue import english, entries
from baranov.messages.stored import dumped, loaded, recognised
from baranov.report.blocks import Part

SOURCE = Path(baranov.__file__).parent
CODES = {entry.code: entry for entry in entries() if entry.code}
LABELS = {entry.english for entry in entries() if not entry.code}
RU = Translator("ru")


@pytest.fixture(scope="module")
def nodes():
    trees = (ast.parse(path.read_text(encoding="utf-8")) for path in SOURCE.rglob("*.py"))
    return [node for tree in trees for node in ast.walk(tree)]


def calls(nodes, pattern):
    found = (node for node in nodes if isinstance(node, ast.Call) and node.args)
    return [call for call in found if re.fullmatch(pattern, ast.unparse(call.func))]


def texts(node):
    """The strings that an expression can be. One that is put together is no code or label."""
    if isinstance(node, ast.Constant) and isinstance(node.value, str):
        yield node.value
    elif isinstance(node, ast.IfExp):
        yield from (*texts(node.body), *texts(node.orelse))


def fields(template):
    return {name for _, name, *_ in Formatter().parse(template) if name}


def test_every_message_has_its_wording_and_arguments(nodes):
    checked = 0
    for call in calls(nodes, r"msg\.(note|warning|doubt|caveat)|refusal|.*\.error|Check\.of"):
        name = ast.unparse(call.func)
        given = {keyword.arg for keyword in call.keywords}
        first = call.args[1] if name.endswith("conf.error") else call.args[0]
        assert not isinstance(first, ast.JoinedStr), ast.unparse(call)
        for code in texts(first):
            endings = [""]
            if name == "Check.of":
                endings = [".failed"] + [".passed"] * (ast.unparse(call.args[1]) != "False")
            for ending in endings:
                assert code + ending in CODES, f"no ru.po has '{code}{ending}'"
                assert None in given or fields(CODES[code + ending].english) <= given, code
                checked += 1
    assert checked > 500


def test_an_entry_read_alone_is_that_of_the_whole_catalogue():
    assert {code: english(code) for code in CODES} == {c: e.english for c, e in CODES.items()}


def test_no_error_is_raised_as_finished_english(nodes):
    for call in calls(nodes, "InputError|ClusterError"):
        assert not isinstance(call.args[0], ast.Constant | ast.JoinedStr), ast.unparse(call)


def test_every_label_is_in_the_catalogue(nodes):
    labels = {text for call in calls(nodes, r"(\w+\.)?t") for text in texts(call.args[0])}
    terms = {text for call in calls(nodes, r"msg\.term") for text in texts(call.args[0])}
    labels |= {*Part, *map(registry.title_of, registry.MODELS | registry.EVALUATIONS)}
    for rule in (*map(registry.rule_named, registry.RULES), users_rule()):
        labels |= {rule.title, rule.description}
    labels |= {term.replace("_", " ") for term in (*terms, *Role, *LIMITS)}
    assert len(labels) > 300
    assert labels - LABELS == set()


def test_no_code_is_left_without_a_use(nodes):
    strings = {node.value for node in nodes if isinstance(node, ast.Constant)}
    assert {code for code in CODES if code.partition(".")[0] not in strings} == set()


def test_every_entry_is_translated_once_and_keeps_its_placeholders():
    keys = Counter(entry.code or entry.english for entry in entries() if entry.code)
    keys.update(("", entry.english) for entry in entries() if not entry.code)
    assert [key for key, count in keys.items() if count > 1] == []
    for entry in entries():
        assert entry.russian, entry
        assert fields(entry.english) == fields(entry.russian), entry
        prose = re.sub(r"\{.*?\}", "", entry.english)
        if len(re.findall("[a-z]{3,}", prose)) > 2:
            assert re.search("[а-я]", entry.russian), entry


@pytest.mark.parametrize("name", ["--help", *commands()])
def test_help_is_russian(name, capsys, monkeypatch):
    made = []
    monkeypatch.setattr("baranov.cli.main.Translator", lambda *own: keep(Translator(*own)))
    keep = lambda t: made.append(t) or t  # noqa: E731
    assert main([name, "--help", "--lang", "ru"]) == 0
    assert made[-1].missing == set()
    assert not re.search("usage|options|[Ee]xample:", capsys.readouterr().out)


@pytest.mark.parametrize(
    ("words", "russian"),
    [
        (["sam", "nowhere"], "nowhere: такого файла или папки нет"),
        (["sam"], "не указаны обязательные аргументы: STOCK"),
        (["sam", "cod", "--retor", "2"], "неизвестные аргументы: --retor"),
        (["sam", "cod", "--retro", "x"], "«x» — не целое число"),
        (["sam", "cod", "--retro", "-1"], "настройка «retro»: значение должно быть не меньше 0"),
        (["tisvpa", "cod", "--loss", "x"], "допустимо 'ss', 'mdn' или 'amd'"),
        (["check", "bad.csv"], "bad.csv, строка 3: столбец «catch»: «x» — не число"),
        (["fit"], "команды «fit» нет"),
    ],
)
def test_errors_are_russian(words, russian, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    baranov.example("cod", "cod")
    Path("bad.csv").write_text("year,catch,cpue\n2001,1,2\n2002,x,3\n")
    assert main([*words, "--lang=RU"]) == 2
    error = capsys.readouterr().err
    assert error.startswith("Ошибка: ") and russian in error


def test_a_message_is_its_english_and_keeps_its_parts_through_pickle_and_json():
    inner = msg.warning("ages-into-plus-group", fleet="{Catch}", ages="9")
    message = msg.placed("cn.dat", inner)
    assert message == "cn.dat: Fleet '{Catch}': ages 9 are added to the plus group."
    copies = pickle.loads(pickle.dumps(message)), loaded(json.loads(json.dumps(dumped(message))))
    for copy in copies:
        assert (copy, copy.severity) == (message, "warning")
        assert RU.message(copy) == "cn.dat: «{Catch}»: возрасты 9 включены в плюс-группу."


def test_whatever_release_1_0_stored_still_translates():
    stored = Path(__file__).parent / "api" / "format_1_messages.txt"
    for text in stored.read_text(encoding="utf-8").splitlines():
        t, message = Translator("ru"), recognised(text)
        assert message == text
        assert re.search("[а-я]", t.message(message)) and not t.missing, text
    percent = recognised("mo.dat: the values are in percent, and were divided by 100")
    assert (percent.severity, recognised("cn.dat: its name is").severity) == ("warning", "note")
