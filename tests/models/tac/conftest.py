import pytest

from baranov.io.readers.inland import read_inland


@pytest.fixture(scope="session")
def bream(reference):
    return read_inland(reference / "tac" / "volgograd-bream.csv")
