import logging

import pytest
from django.db import OperationalError

from fmeaweb.logs import Formatter
from teams.models import Rating


@pytest.fixture
def log(caplog):
    caplog.handler.setFormatter(Formatter())
    return caplog


def test_a_crash_is_logged_with_its_request_and_place_but_not_its_data(cast, client, log, monkeypatch):
    def crash(token):
        raise ValueError(f"level 7.125 of {token}")

    monkeypatch.setattr("teams.projects.invitations.find_invitation", crash)
    client.raise_request_exception = False
    reply = client.get("/join/short-secret/")
    assert reply.status_code == 500
    assert (
        f"ERROR [{reply['X-Request-ID']}] django.request: Internal Server Error: /join/<token>/" in log.text
    )
    assert "in crash" in log.text
    assert "ValueError" in log.text
    assert "short-secret" not in log.text


def test_the_database_s_complaint_does_not_bring_a_rating_into_the_log(cast, log):
    reason = "brittle"
    try:
        Rating.objects.create(level=7, reason=reason, mode=cast.modes[0])
    except Exception:
        logging.getLogger("teams").exception("Failed")
    assert "IntegrityError" in log.text
    assert "brittle" not in log.text


def test_an_outage_keeps_its_explanation_but_no_password(log):
    error = OperationalError("Cannot connect to redis://:hunter2@cache:6379/0\nat all")
    logging.getLogger("celery").error("Referer https://fmea.example/join/abc/ failed", exc_info=error)
    assert "celery: Referer https://fmea.example failed" in log.text
    assert "OperationalError: Cannot connect to redis://cache:6379 at all" in log.text


@pytest.mark.parametrize("given", ["two\nlines", "x" * 65, "<b>markup</b>"])
def test_an_unfit_request_id_is_replaced(db, client, given):
    assert client.get("/sign-in/", headers={"X-Request-ID": given})["X-Request-ID"].isalnum()
    assert client.get("/sign-in/", headers={"X-Request-ID": given})["X-Request-ID"] != given
