import hashlib

import pytest

import baranov
from baranov.errors import InputError
from baranov.io.text.files import Log, decode, read_lines, read_text, read_toml
from baranov.limits import LIMITS

RUSSIAN = [
    "Год;Улов, т",
    "Съёмка",
    "ТРЕСКА",
    "Лещ р. Волга",
    "Год 1\u00a0234",
    "возраст",
    "ФЛОТ 3 осень",
]
WESTERN = ["Bjørnøya", "Côte d'Opale été", "Ægir Þór", "Año 20°C", "1\u00a0234"]


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1251", "cp866"]
)
@pytest.mark.parametrize("word", RUSSIAN)
def test_russian_text_in_any_encoding(word, encoding):
    text = f"{word}\n1990 2020\n"
    assert decode(text.encode(encoding)) == text


@pytest.mark.parametrize("word", WESTERN)
def test_western_text_is_not_taken_for_russian(word):
    assert decode(word.encode("cp1252")) == word


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
def test_line_ends_and_the_dos_end_mark(write, end):
    assert read_lines(write(f"a{end}{end}b{end}\x1a")) == ["a", "", "b"]


def test_a_guessed_code_page_is_noticed_and_the_bytes_are_summed(write, log):
    raw = "Улов".encode("cp866")
    read_text(write(raw), log)
    assert log.origin().checksums == {"table.csv": hashlib.sha256(raw).hexdigest()}
    assert "CP866" in log.origin().notices[0]


def test_files_of_one_name_keep_a_checksum_each(write):
    log = Log()
    for folder in "ab":
        read_text(write(folder, f"{folder}/cn.dat"), log)
    assert list(log.checksums) == ["cn.dat", "b/cn.dat"]


@pytest.mark.parametrize("raw", [b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + b"x" * 99, b"1\x1a2\n3"])
def test_binary_content_is_refused(raw):
    with pytest.raises(InputError, match="not a text file"):
        decode(raw)


def test_a_file_past_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "big").open("wb") as file:
        file.truncate(LIMITS["bytes in a file"] + 1)
    with pytest.raises(InputError, match="more than the limit"):
        read_text(tmp_path / "big")


def test_toml_faults_name_the_line_and_windows_paths(write):
    with pytest.raises(InputError, match=r"line 2.*Windows path"):
        read_toml(write('a = 1\nb = "C:\\data\\cn.dat"\n', "s.toml"))


def test_a_stated_encoding_decides(tmp_path):
    rows = "".join(f"{2000 + i};{10 + i};{30 - i}\n" for i in range(9))
    (tmp_path / "table.csv").write_bytes(f"year;catch;CPUE Łeba\n{rows}".encode("cp1250"))
    (tmp_path / "settings.toml").write_text('[inputs]\nencoding = "cp1250"')
    assert baranov.check(tmp_path / "table.csv").data.index_names == ("CPUE Łeba",)
    (tmp_path / "settings.toml").write_text('[inputs]\nencoding = "cp-none"')
    with pytest.raises(InputError, match="encoding"):
        baranov.check(tmp_path)


@pytest.mark.parametrize("encoding", ["cp1251", "cp866"])
@pytest.mark.parametrize("word", ["Съёмка", "Улов", "Вылов, тыс. т", "Индекс"])
def test_one_russian_heading_among_english_ones(word, encoding):
    text = f"year;{word};survey index in the northern area\n2000;12;3\n"
    assert decode(text.encode(encoding)) == text
