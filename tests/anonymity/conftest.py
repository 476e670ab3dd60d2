import pytest

from teams.projects.services import update_project


@pytest.fixture
def anonymous(cast):
    update_project(actor=cast.facilitator, anonymous=True)
    return cast


@pytest.fixture
def rated(anonymous):
    """The anonymous cast after one revealed round."""
    anonymous.rate_everything()
    return anonymous
