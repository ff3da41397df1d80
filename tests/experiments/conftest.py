import pytest

from tests.experiments.project import Project
from tests.experiments.server import serving


@pytest.fixture
def project(tmp_path):
    project = Project(tmp_path)
    yield project
    for process in project.processes:
        process.kill()
        process.communicate()


@pytest.fixture
def server():
    with serving() as server:
        yield server
