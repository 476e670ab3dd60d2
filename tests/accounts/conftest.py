import pytest

from teams.models import User
from tests.accounts.people import PASSWORD


@pytest.fixture
def engineer(db):
    return User.objects.create_user("engineer", "engineer@example.com", PASSWORD, name="Engineer")


@pytest.fixture
def administrator(db):
    return User.objects.create_user("admin", password=PASSWORD, name="Administrator", is_superuser=True)
