"""What Windows and macOS do differently, imposed on Linux. Neither system itself is run."""

import errno
import os
import resource
import socket
import sys
from pathlib import Path
from types import SimpleNamespace

import ifaddr
import pytest
import requests
from django.core.exceptions import ImproperlyConfigured

from fmeaweb import network
from fmeaweb.commands.serve import address_choices
from tests.support.databases import migrated
from tests.support.servers import is_listening, wait_for
from tests.system.site import Site, Team, has_ended, health

FOREIGN = (sys.executable, str(Path(__file__).with_name("foreign.py")))


class SharingSocket(socket.socket):
    """One for which SO_REUSEADDR is leave to share a port."""

    def setsockopt(self, level, option, value):
        if (level, option) == (socket.SOL_SOCKET, socket.SO_REUSEADDR) and value:
            super().setsockopt(level, socket.SO_REUSEPORT, 1)


def impose(monkeypatch, platform, kind):
    monkeypatch.setattr(network, "sys", SimpleNamespace(platform=platform), raising=False)
    monkeypatch.setattr(socket, "socket", kind)


@pytest.mark.parametrize("platform", ["win32", "darwin"])
def test_a_port_that_the_system_would_share_with_a_running_server_is_refused(monkeypatch, platform):
    with socket.create_server(("127.0.0.1", 0), reuse_port=True) as running:
        port = running.getsockname()[1]
        impose(monkeypatch, platform, SharingSocket)
        with pytest.raises(ImproperlyConfigured, match="is in use"):
            network.reserve("127.0.0.1", port)
    with network.reserve("127.0.0.1", port) as holder:
        assert holder.getsockname()[1] == port


def test_on_windows_a_port_is_held_while_the_server_gets_ready(monkeypatch):
    impose(monkeypatch, "win32", SharingSocket)
    with network.reserve("127.0.0.1", 0) as first, pytest.raises(ImproperlyConfigured, match="is in use"):
        network.reserve("127.0.0.1", first.getsockname()[1])


def test_a_port_that_windows_has_reserved_is_not_blamed_on_the_user(monkeypatch):
    class Refusing(socket.socket):
        def bind(self, address):
            raise OSError(errno.EACCES, "Forbidden")

    impose(monkeypatch, "win32", Refusing)
    with pytest.raises(ImproperlyConfigured, match="reserved by Windows"):
        network.reserve("127.0.0.1", 8000)


def have_adapters(monkeypatch, *rows):
    adapters = [ifaddr.Adapter("{id}", driver, [ifaddr.IP(ip, 24, name)]) for name, driver, ip in rows]
    monkeypatch.setattr(ifaddr, "get_adapters", lambda: adapters)


@pytest.mark.parametrize(
    ("name", "driver"),
    [
        ("Ethernet 2", "PANGP Virtual Ethernet Adapter Secure"),
        ("Ethernet 3", "Cisco AnyConnect Virtual Miniport Adapter for Windows x64"),
        ("Local Area Connection", "TAP-Windows Adapter V9"),
        ("Local Area Connection* 2", "Microsoft Wi-Fi Direct Virtual Adapter #2"),
        ("office", "WireGuard Tunnel"),
        ("Company VPN", "Some Adapter"),
    ],
)
def test_on_windows_a_cable_comes_before_a_vpn(monkeypatch, name, driver):
    cable = ("Ethernet", "Realtek PCIe GbE Family Controller", "192.168.1.23")
    have_adapters(monkeypatch, (name, driver, "10.8.0.6"), cable)
    assert network.reachable_hosts("0.0.0.0") == ["192.168.1.23", "10.8.0.6"]


def test_the_choices_are_named_and_are_offered_only_if_no_address_is_given(monkeypatch):
    have_adapters(
        monkeypatch, ("lo", "lo", "127.0.0.1"), ("eth0", "eth0", "10.1.2.3"), ("WLAN", "QCA61x4A", "10.9.9.9")
    )
    monkeypatch.setattr(os, "environ", {})
    everywhere = network.reachable_hosts("0.0.0.0")
    assert list(address_choices(everywhere, 80).items()) == [
        ("http://10.9.9.9:80", "WLAN, QCA61x4A"),
        ("http://10.1.2.3:80", "eth0"),
    ]
    assert address_choices(network.reachable_hosts("10.1.2.3"), 80) == {}
    os.environ["FMEAWEB_URL"] = "https://fmea.example"
    assert address_choices(everywhere, 80) == {}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("foreign")
    with migrated(Site(folder, command=FOREIGN, FMEAWEB_DATA_DIR=str(folder / "数据"))) as site:
        yield site


def test_a_spawned_server_greets_ranks_offers_its_addresses_and_ends_on_ctrl_c(site):
    server = site.serve("demo")
    wait_for(lambda: "\\u6570\\u636e" in server.output, "the data folder's name")
    soft, hard = resource.prlimit(server.child.pid, resource.RLIMIT_NOFILE)
    assert soft == min(10_240, hard)

    team, room = Team(site), f"http://127.0.0.3:{server.port}"
    assert room + team.invitation not in team.facilitator.ask("GET", server, "team/").text
    team.facilitator.ask("POST", server, "team/", data={"address": room})
    assert room + team.invitation in team.facilitator.ask("GET", server, "team/").text
    as_phone = {"Host": room.removeprefix("http://")}
    assert requests.get(server.url + team.invitation, headers=as_phone, timeout=90).status_code == 200

    team.rate_everything(server, 3)
    team.reveal(server)
    team.ranked()

    (site.folder / f"ctrl-c-{server.child.pid}").touch()
    wait_for(lambda: has_ended(server), "the server to end")
    assert server.child.returncode == 0
    assert "Traceback" not in server.output


def test_a_killed_server_frees_its_port_though_the_parent_id_never_changes(site):
    server = site.serve()
    assert health(server).status_code == 200
    server.child.kill()
    wait_for(lambda: has_ended(server), "its children to end")
    assert not is_listening(server.port)
