"""The settings that follow from the environment, in real servers."""

import pytest
import requests

from tests.accounts.people import PASSWORD, account_fields, link_in
from tests.support.databases import migrated
from tests.support.servers import Installation

HOST = "fmea.example.com"


class Browser:
    """Reaches a server on loopback as a TLS proxy would pass it on."""

    def __init__(self, server, address="192.0.2.1"):
        self.server, self.cookies = server, {}
        self.headers = {"Host": HOST, "X-Forwarded-Proto": "https", "X-Forwarded-For": address}

    def send(self, path, form=None):
        if form:
            self.send(path)
            form = form | {"csrfmiddlewaretoken": self.cookies["csrftoken"]}
        with requests.Session() as session:
            session.trust_env = False
            reply = session.request(
                "POST" if form else "GET",
                self.server.url + path,
                data=form,
                headers=self.headers | {"Origin": f"https://{HOST}"},
                cookies=self.cookies,
                allow_redirects=False,
            )
        self.cookies |= {cookie.name: cookie.value for cookie in reply.cookies}
        return reply


@pytest.mark.slow
def test_two_servers_behind_a_tls_proxy(tmp_path):
    mails = tmp_path / "mails"
    settings = {"FMEAWEB_URL": f"https://{HOST}", "EMAIL_URL": f"filemail:///{mails}"}
    with migrated(Installation(tmp_path, **settings)) as installation:
        check = installation.run("check", "--deploy", "--fail-level", "WARNING")
        assert (check.returncode, check.stdout) == (0, "System check identified no issues (0 silenced).\n"), (
            check.stderr
        )
        first = installation.serve()
        form = account_fields("admin") | {"email": "admin@example.com"}
        reply = Browser(first).send(link_in(first.address), form)
        assert (reply.status_code, "max-age=31536000" in reply.headers["Strict-Transport-Security"]) == (
            302,
            True,
        )
        assert {cookie.name: cookie.secure for cookie in reply.cookies} == {
            "sessionid": True,
            "csrftoken": True,
        }

        plain = Browser(first)
        plain.headers = {}
        assert plain.send("/sign-in/").headers["Location"] == f"https://{HOST}/sign-in/"
        assert "Location" not in plain.send("/healthz").headers

        Browser(first).send("/forgotten-password/", {"email": "admin@example.com"})
        [mail] = mails.iterdir()
        assert f"https://{HOST}/sign-in/" in mail.read_text()

        servers = [first, installation.serve()]
        dead = [Browser(servers[n % 2]).send(f"/join/mistyped-{n}/").status_code for n in range(12)]
        assert dead == [404] * 10 + [429] * 2
        wrong = {"username": "admin", "password": "wrong"}
        tries = [Browser(servers[n % 2]).send("/sign-in/", wrong).status_code for n in range(6)]
        assert tries == [200] * 4 + [429] * 2
        assert (
            Browser(first, "192.0.2.2").send("/sign-in/", wrong | {"password": PASSWORD}).status_code == 302
        )


def test_plain_http_has_no_redirect_and_cookies_that_work_without_tls(client, engineer):
    reply = client.post("/sign-in/", {"username": "engineer", "password": PASSWORD})
    assert (reply.url, "Strict-Transport-Security" in reply) == ("/", False)
    assert (bool(reply.cookies["sessionid"]["secure"]), reply.cookies["sessionid"]["httponly"]) == (
        False,
        True,
    )
    assert "unsafe" not in reply["Content-Security-Policy"]
