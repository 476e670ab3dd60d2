import pytest

from tests.access.full_project import FullProject


@pytest.fixture
def full_project(cast):
    return FullProject(cast)
