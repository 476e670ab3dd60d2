"""An installation seen from the outside, by its people, and from the inside, by the test."""

import itertools
import json
import os
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path

import requests

from tests.support.servers import ROOT, Installation, wait_for


class Site(Installation):
    console = None

    def call(self, name, *arguments, **options):
        """Run a function of tests.system.remote_calls inside the installation."""
        if not self.console:
            self.console = subprocess.Popen(
                [sys.executable, "-m", "tests.system.rpc_server"],
                env={"DJANGO_SETTINGS_MODULE": "fmeaweb.settings", **self.env},
                cwd=ROOT,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                text=True,
            )
        print(json.dumps([name, arguments, options], default=str), file=self.console.stdin, flush=True)
        reply = json.loads(self.console.stdout.readline())
        assert "error" not in reply, reply["error"]
        return reply["result"]

    def __exit__(self, *error):
        if self.console:
            self.console.kill()
            self.console.communicate()
            self.console = None
        super().__exit__(*error)


def health(server, query=""):
    return requests.get(f"{server.url}/healthz{query}", timeout=90)


def has_ended(process):
    """Whether it and everything that it started are gone. An orphan that nobody has reaped is gone too."""
    if process.child.poll() is None:
        return False
    try:
        os.killpg(process.child.pid, 0)
    except ProcessLookupError:
        return True
    for stat in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):
            state, _parent, group = stat.read_text().rpartition(")")[2].split()[:3]
            if int(group) == process.child.pid and state != "Z":
                return False
    return Path("/proc").is_dir()


class Person:
    """A signed-in browser, without the browser."""

    def __init__(self, team, session):
        self.team, self.cookies = team, {"sessionid": session, "csrftoken": "c" * 32}

    def ask(self, method, server, path, **options):
        url = f"{server.url}/projects/{self.team.project}/{path}"
        headers = {"X-CSRFToken": self.cookies["csrftoken"], **options.pop("headers", {})}
        return requests.request(
            method, url, cookies=self.cookies, headers=headers, allow_redirects=False, timeout=90, **options
        )

    def rate(self, server, *answers):
        """Each answer is a mode's id, a factor and a level, or a dictionary."""
        keys = ("mode", "factor", "level")
        given = [each if isinstance(each, dict) else dict(zip(keys, each, strict=True)) for each in answers]
        path = f"rounds/{self.team.round}/answers/"
        return self.ask("POST", server, path, json={"answers": given}, headers={"Accept": "application/json"})


class Team:
    def __init__(self, site, *, modes=2, experts=1):
        self.site = site
        vars(self).update(site.call("make_team", modes=modes, experts=experts))
        self.facilitator, *self.experts = (Person(self, session) for session in self.sessions)

    def rate_everything(self, server, level):
        answers = [(mode, key, level) for mode in self.modes for key in "SOD"]
        for expert in self.experts:
            assert set(expert.rate(server, *answers).json()["outcomes"]) == {"saved"}

    def reveal(self, server):
        assert self.facilitator.ask("POST", server, f"rounds/{self.round}/reveal/").status_code == 302

    def agree(self, server, factor, level):
        data = {"mode": self.modes[0], "factor": factor, "level": level}
        assert self.facilitator.ask("POST", server, "agree/", data=data).status_code == 302

    def results_page(self, server):
        return self.facilitator.ask("GET", server, "results/").text

    def jobs(self, label="analysis.Run", field="status"):
        return [value for (value,) in self.site.call("rows", label, [field], project=self.project)]

    def ranked(self):
        return wait_for(lambda: self.site.call("rpn", self.project), "an up-to-date ranking")

    def stored(self, label="teams.Rating"):
        fields = ["member", "mode", "factor__key", "level"]
        return {tuple(row) for row in self.site.call("rows", label, fields, round=self.round)}


class Stream:
    """Every expert rates cell after cell, and like the page sends each again until it is acknowledged."""

    def __init__(self, team, servers):
        self.team, self.servers = team, servers
        self.saved, self.late, self.failures = set(), set(), []
        self.stopping = threading.Event()
        members = zip(team.members, team.experts, strict=True)
        self.threads = [threading.Thread(target=self._rate, args=member) for member in members]

    def __enter__(self):
        for thread in self.threads:
            thread.start()
        return self

    def __exit__(self, *error):
        self.stopping.set()
        for thread in self.threads:
            thread.join()

    def wait_for_more(self, count=15):
        target = len(self.saved) + count
        wait_for(lambda: len(self.saved) >= target, f"{count} more ratings")

    def _rate(self, member, expert):
        turns = itertools.count(member)
        for mode, key in itertools.product(self.team.modes, "SOD"):
            answer = (mode, key, 1 + (member + mode) % 10)
            while not (outcome := self._send(expert, self.servers[next(turns) % len(self.servers)], answer)):
                if self.stopping.wait(0.1):
                    return
            (self.saved if outcome == "saved" else self.late).add((member, *answer))
            if self.stopping.is_set():
                return

    def _send(self, expert, server, answer):
        try:
            reply = expert.rate(server, answer)
        except requests.RequestException as error:
            self.failures.append(type(error).__name__)
        else:
            if reply.status_code == 200:
                return reply.json()["outcomes"][0]
            self.failures.append(reply.status_code)
