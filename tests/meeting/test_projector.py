"""What the room sees."""

from teams.models import Project
from tests.support.cast import client_of


def test_the_projector_counts_an_anonymous_round_s_answers_and_names_nobody(cast):
    Project.objects.filter(pk=cast.project.pk).update(anonymous=True)
    client, round = client_of(cast.facilitator), cast.open_round()
    for factor in "SOD":
        cast.answer(0, 0, factor, 5)
    client.post(cast.url("round-lead", round.pk), {"mode": cast.modes[0].pk})
    text = client.get(cast.url("projector")).text
    assert "<b>1</b> of 3 have answered" in text
    assert not [expert.name for expert in cast.experts if expert.name in text]
