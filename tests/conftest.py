import os
from pathlib import Path

import pytest
from hypothesis import settings

from tests.results import awkward_names, result_of  # noqa: F401 - fixtures for every test

REFERENCE = Path(__file__).resolve().parents[2] / "shared" / "reference"

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def reference():
    """The folder of reference data, which is other people's and so lives beside the project."""
    if not REFERENCE.is_dir():
        pytest.skip("the reference data is not in ../shared/reference")
    return REFERENCE


def pytest_sessionfinish(session):
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if os.environ.get("BARANOV_NO_SKIPS") and reporter and reporter.stats.get("skipped"):
        session.exitstatus = pytest.ExitCode.TESTS_FAILED
