import pytest

from tests.api.calls import Caller


@pytest.fixture
def api(cast):
    """The API as the cast's facilitator."""
    return Caller(cast.facilitator)
