"""The benchmark beside an earlier release finds that release, or says that it did not."""

import pytest

from benchmarks import release


@pytest.mark.parametrize("inside", ["src/baranov", "baranov", "other"])
def test_ratios_need_an_earlier_release(inside, tmp_path, monkeypatch, capsys):
    (tmp_path / inside).mkdir(parents=True)
    (tmp_path / inside / "__init__.py").touch()
    monkeypatch.setattr("sys.argv", ["release", "cod-fit", "--earlier", str(tmp_path)])
    monkeypatch.setattr(
        release, "measured", lambda _, package: (3 if package.is_relative_to(tmp_path) else 2, 100)
    )
    release.main()
    printed = capsys.readouterr().out
    assert ("1.50×" in printed) == (inside != "other")
    assert ("No earlier release is in" in printed) == (inside == "other")
