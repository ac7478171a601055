import io
import stat
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st

from baranov import InputError
from baranov.app import uploads
from baranov.limits import LIMITS


def zipped(*entries):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in entries:
            archive.writestr(name, content)
    return file.getvalue()


def gathered(*files):
    title, found = uploads.gathered((name, io.BytesIO(content)) for name, content in files)
    return title, {str(path): content for path, content in found.items()}


def refused(*files):
    with pytest.raises(InputError) as error:
        gathered(*files)
    return error.value.cause.code


def test_a_folder_and_its_zip_give_the_same_files():
    files = [("2025/cod/cn.dat", b"1"), ("2025/cod/conf/model.cfg", b"2")]
    litter = [("__MACOSX/._cn.dat", b""), ("2025/.DS_Store", b""), ("2025/~$cod.xlsx", b"")]
    wanted = ("cod", {"cn.dat": b"1", "conf/model.cfg": b"2"})
    assert gathered(*files, *litter) == gathered(("a.ZIP", zipped(*files, *litter))) == wanted


@pytest.mark.parametrize("encoding", ["cp866", "utf-8"])
def test_russian_names_in_a_zip_that_does_not_say_how_they_are_written(encoding):
    name = "улов.csv".encode(encoding)
    archive = zipped(("x" * len(name), b"1")).replace(b"x" * len(name), name)
    assert gathered(("лещ.zip", archive)) == ("лещ", {"улов.csv": b"1"})


@pytest.mark.parametrize("name", ["../a", "a/../../b", "..\\a", "/a", "C:\\a", "я" * 101])
def test_a_name_that_leaves_the_folder_is_refused(name):
    assert refused((name, b"")) == refused(("a.zip", zipped((name, b"")))) == "upload-name"


@given(st.lists(st.sampled_from([*"/\\.:<\0 a", "..", "nul", "C:"]), min_size=1).map("".join))
def test_any_name_is_refused_or_stays_inside_on_any_system(name):
    try:
        title, files = gathered((name, b""))
    except InputError:
        return
    for part in (title, *(part for path in files for part in path.split("/"))):
        assert part.strip(". ") and part.partition(".")[0] != "nul"
        assert not set(part) & set("\\:<\0")


def test_a_link_in_a_zip_becomes_a_plain_file(tmp_path):
    link = zipfile.ZipInfo("link")
    link.external_attr = (stat.S_IFLNK | 0o777) << 16
    uploads.write(uploads.gathered([("a.zip", io.BytesIO(zipped((link, ".."))))])[1], tmp_path)
    assert not (tmp_path / "link").is_symlink()
    assert (tmp_path / "link").read_text() == ".."


def test_limits_count_what_is_unpacked(monkeypatch):
    monkeypatch.setitem(LIMITS, "bytes in a file", 1000)
    monkeypatch.setattr(uploads, "MOST_BYTES", 2500)
    monkeypatch.setattr(uploads, "MOST_FILES", 5)
    assert refused(("a", bytes(1001))) == "over-limit"
    assert refused(("a.zip", zipped(("a", bytes(1001))))) == "over-limit"
    assert refused(("a.zip", zipped(*((n, bytes(1000)) for n in "abc")))) == "upload-too-large"
    assert refused(*((name, b"") for name in "abcdef")) == "upload-too-large"


def test_other_bad_uploads_are_named():
    assert refused() == "upload-empty"
    assert refused(("a.zip", b"PK, but no more")) == "upload-bad-zip"
    assert refused(("cn.dat", b"1"), ("CN.DAT", b"2")) == "upload-twice"
    assert refused(("a", b"1"), ("a/b", b"2")) == "upload-twice"


def test_settings_may_name_only_what_was_uploaded(tmp_path):
    def write(path):
        toml = io.BytesIO(f'[inputs]\nstock = "{path}"'.encode())
        uploads.write(uploads.gathered([("settings.toml", toml)])[1], tmp_path / "own")

    write("data/../cod")
    for path in ("../other", tmp_path.as_posix()):
        with pytest.raises(InputError, match="outside the files"):
            write(path)
