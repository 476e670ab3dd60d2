import pytest

from analysis.reliability.components import add_component
from tests.support.cast import client_of


@pytest.fixture
def plant(cast):
    """The cast, with components 1 to 3 and the facilitator's client."""
    rates = {"Pump": (17, 20, 23), "Motor": (5, 10, 40), "Valve": (2, 2, 2)}
    cast.components = [
        add_component(actor=cast.facilitator, name=name, low=low, likely=likely, high=high)
        for name, (low, likely, high) in rates.items()
    ]
    cast.client = client_of(cast.facilitator)
    return cast
