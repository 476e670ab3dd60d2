"""Calls the API as a script does: with a token, in JSON."""

from django.urls import reverse
from rest_framework.test import APIClient

from teams.accounts.api_tokens import create_token


class Caller:
    """Routes are named without "api-", and lie in the member's own project."""

    def __init__(self, member, *, read_only=False):
        self.project_id, self.client = member.project_id, APIClient()
        secret = create_token(user=member.user, name="Test", read_only=read_only)
        self.client.credentials(HTTP_AUTHORIZATION=f"Bearer {secret}")

    def url(self, name, *ids):
        return reverse(f"api-{name}", args=[self.project_id, *ids])

    def call(self, method, name, ids, status, data):
        reply = getattr(self.client, method)(self.url(name, *ids), data)
        assert reply.status_code == status, reply.text
        if status >= 400:
            return error_of(reply)
        return reply.json() if reply.content else None

    def get(self, name, *ids, expect=200, **query):
        return self.call("get", name, ids, expect, query)

    def rows(self, name, *ids, **query):
        return self.get(name, *ids, **query)["results"]

    def post(self, route, *ids, expect=200, **body):
        return self.call("post", route, ids, expect, body)

    def patch(self, route, *ids, expect=200, **body):
        return self.call("patch", route, ids, expect, body)

    def delete(self, name, *ids, expect=204):
        return self.call("delete", name, ids, expect, None)


def error_of(reply):
    """The reply's error, which must have the one shape."""
    assert reply["Content-Type"] == "application/json"
    [(key, error)] = reply.json().items()
    assert (key, list(error)) == ("error", ["code", "message", "field", "details"])
    assert error["code"]
    assert error["message"]
    return error


def column(rows, name):
    return [row[name] for row in rows]
