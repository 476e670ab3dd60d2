"""The worksheet keeps its levels from those who are rating it afresh."""

from tests.meeting import linked_team
from tests.support.cast import client_of


def test_the_grid_has_no_levels_for_a_rater_of_a_fresh_round(cast):
    row = linked_team.rate(cast).rows[0]
    cast.open_round(afresh=True)
    for member, sees in ((cast.experts[0], False), (cast.viewer, True), (cast.facilitator, True)):
        client = client_of(member)
        sheet = client.get(cast.url("worksheet-rows")).json()
        assert any(each["risk"]["levels"] or each["rated"] for each in sheet["rows"]) == sees
        assert any(each["level"] or each["rated"] for each in sheet["effects"]) == sees
        for route, *ids in (["worksheet"], ["effects"], ["history"], ["row-panel", row.pk]):
            assert ("while you rate" in client.get(cast.url(route, *ids)).text) != sees
