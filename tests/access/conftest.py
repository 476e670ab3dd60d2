import pytest

from tests.access.furnished import Furnished


@pytest.fixture
def furnished(cast):
    return Furnished(cast)
