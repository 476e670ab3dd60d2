"""Django's own sessions and sign-in, with the two queries that begin every request compiled once."""

from typing import Any

from django.contrib.auth.backends import ModelBackend
from django.contrib.sessions.backends import db
from django.contrib.sessions.models import Session
from django.db.models.functions import Now

from teams.accounts.models import User
from teams.common.prepared import Prepared, Slot, columns, instance

# Sessions store this name, so changing it signs everyone out.
BACKEND = "teams.sessions.Backend"

_session_data = Prepared(
    lambda: Session.objects.filter(pk=Slot("key"), expire_date__gt=Now()).values_list("session_data")
)
_active_user = Prepared(
    lambda: User.objects.filter(pk=Slot("id"), is_active=True).values_list(*columns(User))
)


class SessionStore(db.SessionStore):
    def load(self) -> dict[str, Any]:
        # Django's own lookup deals with a key that is unknown, or that the database cannot hold.
        key = self.session_key or ""
        rows = _session_data(key=key) if key.isascii() and key.isalnum() else None
        return self.decode(rows[0][0]) if rows else super().load()


class Backend(ModelBackend):
    def get_user(self, user_id: int) -> User | None:
        return next((instance(User, row) for row in _active_user(id=user_id)), None)
