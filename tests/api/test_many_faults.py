"""A long list of faults is refused after little work."""

from unittest import mock

import pytest
from rest_framework.serializers import FloatField, ValidationError

from teams.common.api.fields import DictField, ListField
from tests.api.calls import Caller


@pytest.fixture
def levels_checked():
    check = FloatField.to_internal_value
    with mock.patch.object(FloatField, "to_internal_value", autospec=True, side_effect=check) as counted:
        yield counted


def test_the_api_names_the_first_faults_and_stops(cast, levels_checked):
    good = {"mode": cast.modes[0].pk, "factor": "S", "level": 5}
    answers = [good] * 150 + [good | {"level": "high"}] * 5000
    error = Caller(cast.experts[0]).post("round-ratings", cast.open_round().pk, answers=answers, expect=400)
    assert error["message"] == "answers[150].level: A valid number is required."
    assert list(error["details"]["answers"]) == [str(place) for place in range(150, 250)]
    assert levels_checked.call_count <= 350


def test_a_list_past_its_limit_is_refused_unread(levels_checked):
    with pytest.raises(ValidationError, match="no more than 3 elements"):
        ListField(child=FloatField(), max_length=3).run_validation([1, 2, 3, 4])
    assert levels_checked.call_count == 0


def test_an_object_stops_too(levels_checked):
    with pytest.raises(ValidationError, match="A valid number is required"):
        DictField(child=FloatField()).run_validation(dict.fromkeys(range(5000), "high"))
    assert levels_checked.call_count == 100
