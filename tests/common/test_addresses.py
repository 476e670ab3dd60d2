"""Choosing the address that invitations lead to."""

import pytest
import segno

from teams.common import addresses
from teams.models import Role
from teams.projects.invitations import invite, join_path
from tests.support.cast import client_of

VPN, ROOM = "http://10.8.0.6:8000", "http://192.168.1.23:8000"


@pytest.fixture
def path(cast, settings):
    """An invitation's path, on a laptop that has guessed wrong."""
    settings.PUBLIC_URL = VPN
    addresses.offer({VPN: "Ethernet 2", ROOM: "<b>Room</b>"})
    invite(actor=cast.facilitator, role=Role.EXPERT)
    yield join_path(cast.project.invitations.get())
    addresses.offer({})


@pytest.mark.parametrize("page", ["team", "projector"])
def test_the_link_and_its_code_lead_to_the_chosen_address(cast, path, page):
    client, url = client_of(cast.facilitator), cast.url(page)
    before = client.get(url).text
    assert VPN + path in before
    assert f'name="address" value="{ROOM}"' in before
    assert "&lt;b&gt;Room" in before

    reply = client.post(cast.url("team"), {"address": ROOM}, headers={"Referer": url}, follow=True)
    assert reply.redirect_chain == [(url, 302)]
    assert ROOM + path in reply.text
    assert VPN + path not in reply.text
    code = segno.make(ROOM + path, error="m").svg_data_uri(border=3, light="#fff", omitsize=True)
    assert code in reply.text.replace("&#x27;", "'")
    assert cast.project.invitations.count() == 1


@pytest.mark.parametrize("address", ["http://elsewhere.example", ROOM + "/x", ""])
def test_only_this_machine_s_addresses_can_be_chosen(cast, path, address):
    client, url = client_of(cast.facilitator), cast.url("team")
    reply = client.post(url, {"address": address}, headers={"Referer": url}, follow=True)
    assert "not one of this computer" in reply.text
    assert VPN + path in reply.text


def test_only_a_facilitator_sees_or_chooses_them(cast, path):
    client = client_of(cast.experts[0])
    assert "192.168.1.23" not in client.get(cast.url("team")).text
    assert client.post(cast.url("team"), {"address": ROOM}).status_code == 403


@pytest.mark.parametrize("offered", [{}, {VPN: "Ethernet 2"}])
def test_a_choice_lapses_when_its_address_is_no_longer_offered(cast, path, offered):
    client = client_of(cast.facilitator)
    client.post(cast.url("team"), {"address": ROOM})
    addresses.offer(offered)
    for page in ("team", "projector"):
        text = client.get(cast.url(page)).text
        assert VPN + path in text
        assert 'name="address"' not in text
