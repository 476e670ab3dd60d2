from tests.fmea.linked import add_failure
from tests.support.cast import client_of


def test_the_causes_of_one_failure_mode_can_be_told_apart(cast):
    add_failure(cast.facilitator, "Burr", causes=["Worn die", "Wrong gap"])
    page = client_of(cast.facilitator).get(cast.url("link-new"))
    choices = [label for _pk, label in page.context["form"].fields["mode"].choices]
    assert choices[-2:] == ["FM4 · Burr · Worn die", "FM5 · Burr · Wrong gap"]
