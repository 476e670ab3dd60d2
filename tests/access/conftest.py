import pytest

from tests.access.full_project import FullProject
from tests.support.building import built_once


@pytest.fixture
def full_project(cast, request):
    full_project = built_once(request, "full project", lambda: FullProject(cast))
    vars(cast).update(vars(full_project.cast))
    full_project.cast = cast
    return full_project
