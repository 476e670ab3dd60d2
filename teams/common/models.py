from django.db import models
from django.utils import timezone


class Submission(models.Model):
    """A form that is being acted on, or has been. It holds nothing that a user wrote."""

    # A keyed hash of the page's token, the address and what was sent.
    key = models.CharField(max_length=64, primary_key=True)
    at = models.DateTimeField(default=timezone.now, db_index=True)
    is_answered = models.BooleanField(default=False)
    # Where the reply led, if that address has only ids in it.
    location = models.TextField(blank=True)
    # The ids and addresses in a JSON reply.
    receipt = models.JSONField(null=True)
    # The session that the form began, if it signed someone in.
    session_key = models.CharField(max_length=40, blank=True)

    def __str__(self) -> str:
        return f"Submission {self.key[:8]}"
