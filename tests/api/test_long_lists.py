"""The first rows of a long list are tried alone, which refuses early and must leave no trace."""

from unittest import mock

import pytest
from rest_framework.serializers import FloatField

from teams.models import AgreedValue, Event, Rating
from tests.api.calls import Caller


@pytest.fixture(params=["answers", "values"])
def send(request, cast, api):
    """Sends severities of the first failure mode, as ratings or as agreed values."""
    caller, route = api, ["agreed-values"]
    if request.param == "answers":
        caller, route = Caller(cast.experts[0]), ["round-ratings", cast.open_round().pk]

    def post(levels, *, is_refused):
        rows = [{"mode": cast.modes[0].pk, "factor": "S", "level": level} for level in levels]
        status = 400 if is_refused else 200 if request.param == "answers" else 204
        return caller.post(*route, expect=status, **{request.param: rows})

    return post


def stored():
    return [row.level for model in (Rating, AgreedValue) for row in model.objects.all()]


def test_levels_off_the_scale_are_refused_after_the_first_rows(send):
    check = FloatField.to_internal_value
    with mock.patch.object(FloatField, "to_internal_value", autospec=True, side_effect=check) as counted:
        error = send([99] * 2500, is_refused=True)
    assert error["message"].startswith("FM1: “99” is not on the Severity scale")
    assert counted.call_count == 100


def test_a_long_list_is_saved_whole_or_not_at_all(send):
    events = Event.objects.count()
    send([5] * 2500 + [99], is_refused=True)
    assert (stored(), Event.objects.count()) == ([], events)
    send([5] * 2500 + [7], is_refused=False)
    assert stored() == [7]
    assert not Event.objects.filter(after="5").exists()
