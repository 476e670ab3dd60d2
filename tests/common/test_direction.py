from tests.support.cast import client_of

RLO = "\u202e"


def test_a_page_shows_no_stray_control_but_its_form_keeps_the_text(cast):
    project = cast.project
    project.name, project.scope = f"Pump\u2069{RLO} آب\u200cبند", f"Seals{RLO} only"
    project.save()
    reply = client_of(cast.facilitator).get(cast.url("project-settings"))
    assert "Pump آب\u200cبند" in reply.text
    assert f'value="{project.name}"' in reply.text
    assert f"{project.scope}</textarea>" in reply.text
    assert int(reply["Content-Length"]) == len(reply.content)
