import pytest

from teams.projects.services import create_project
from tests.support.cast import make_user


@pytest.fixture
def actor(db):
    """The facilitator of an empty project."""
    return create_project(user=make_user("Facilitator"), name="Pump")
