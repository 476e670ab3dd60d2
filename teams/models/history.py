from typing import Any

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_noop

from teams.models.members import Member
from teams.models.projects import Project

HANDED_OVER = gettext_noop("Handed the project over")
ERASED_PERSON = gettext_noop("Erased a person")
# These events are by no member. Their note names the administrator.
BY_ADMINISTRATOR = (HANDED_OVER, ERASED_PERSON)


class Event(models.Model):
    """Who changed what, when, from what to what. Never a rating: the rounds keep those."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="events")
    by = models.ForeignKey(Member, models.CASCADE, null=True, related_name="+")
    at = models.DateTimeField(default=timezone.now)
    # An untranslated phrase such as "Edited", which pages translate.
    verb = models.CharField(max_length=100)
    mode = models.ForeignKey("teams.FailureMode", models.CASCADE, null=True, related_name="events")
    # A field's name, a factor's key, or the name of what was changed.
    subject = models.TextField(blank=True)
    before = models.TextField(blank=True)
    after = models.TextField(blank=True)
    note = models.TextField(blank=True)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"{self.verb} {self.subject}".strip()

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self._state.adding:
            raise TypeError("History is append-only.")
        super().save(*args, **kwargs)

    @property
    def is_by_administrator(self) -> bool:
        return self.verb in BY_ADMINISTRATOR
