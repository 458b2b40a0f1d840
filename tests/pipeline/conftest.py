import pytest

from tests.pipeline.lab import Lab


@pytest.fixture
def lab(tmp_path, monkeypatch):
    lab = Lab(tmp_path / "my lab [1]")
    monkeypatch.setenv("TOY_CALLS", lab.environment["TOY_CALLS"])
    monkeypatch.chdir(tmp_path)
    yield lab
    for process in lab.processes():
        process.kill()
