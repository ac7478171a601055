import pytest

from baranov.app.runner import Runner
from baranov.app.server import application
from baranov.app.workspace import Workspace

TOKEN = "token=secret"
HOME = "http://127.0.0.1:8123"


class Idle(Runner):
    """Leaves it to the test to carry a run out."""

    def start(self, run):
        pass


@pytest.fixture
def workspace(tmp_path):
    return Workspace(tmp_path / "work")


@pytest.fixture
def runner():
    return Idle()


@pytest.fixture
def app(workspace, runner):
    return application(workspace, runner, "secret")


@pytest.fixture
def ask(app):
    def ask(path, data=None, query=TOKEN, **headers):
        method = "GET" if data is None else "POST"
        client = app.test_client()
        return client.open(f"{path}?{query}", HOME, method=method, data=data, headers=headers)

    return ask
