from typing import Any

from django.conf import settings
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop


class Project(models.Model):
    class Kind(models.TextChoices):
        DESIGN = "design", _("Design FMEA")
        PROCESS = "process", _("Process FMEA")
        EQUIPMENT = "equipment", _("Equipment FMEA")

    name = models.CharField(_("name"), max_length=200)
    number = models.CharField(_("FMEA number"), max_length=100, blank=True)
    kind = models.CharField(_("kind"), max_length=20, choices=Kind, default=Kind.DESIGN)
    scope = models.TextField(_("scope"), blank=True)
    started_on = models.DateField(_("start date"), null=True, blank=True)
    due_on = models.DateField(_("key date"), null=True, blank=True)
    # Further lines of the title block, as [label, text] pairs.
    header = models.JSONField(default=list, blank=True)
    credit = models.TextField(_("source"), blank=True)
    anonymous = models.BooleanField(_("anonymous ratings"), default=False)
    # New rows join the structure by their texts. In a flat project they stand alone.
    is_linked = models.BooleanField(default=False)
    tolerance = models.PositiveSmallIntegerField(_("tolerated spread"), default=1)
    created_at = models.DateTimeField(default=timezone.now)
    archived_at = models.DateTimeField(null=True, blank=True)

    # Moves with every change that others can see. The two below remember its value
    # at the last change to what rankings read, and to what raters read.
    change_number = models.PositiveIntegerField(default=0, db_column="revision")
    inputs_change_number = models.PositiveIntegerField(default=0, db_column="inputs_revision")
    worksheet_change_number = models.PositiveIntegerField(default=0, db_column="worksheet_revision")

    def __str__(self) -> str:
        return self.name


class Role(models.TextChoices):
    FACILITATOR = "facilitator", _("Facilitator")
    EXPERT = "expert", _("Expert")
    VIEWER = "viewer", _("Viewer")


class MemberQuerySet(models.QuerySet["Member"]):
    def active(self) -> "MemberQuerySet":
        return self.filter(removed_at=None)

    def raters(self) -> "MemberQuerySet":
        return self.active().filter(rates=True)

    def facilitators(self) -> "MemberQuerySet":
        """Those who can sign in and run their project."""
        return self.active().filter(role=Role.FACILITATOR, user__is_active=True)


class Member(models.Model):
    """A person in a project. An expert named in an imported file has no user."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="members")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="memberships")
    name = models.CharField(_("name"), max_length=150)
    role = models.CharField(_("role"), max_length=20, choices=Role, default=Role.EXPERT)
    # True for experts, false for viewers, and a facilitator's own choice.
    rates = models.BooleanField(_("also rates"), default=True)
    # When the present user joined. Whoever takes a membership over cannot read its unrevealed answers.
    joined_at = models.DateTimeField(default=timezone.now, db_column="seated_at")
    removed_at = models.DateTimeField(null=True, blank=True)

    weight = models.FloatField(_("typed weight"), default=1)
    # For the points table: title, years, education and age.
    profile = models.JSONField(default=dict, blank=True)
    # {"S": 9}: each factor's importance from 1 to 10.
    importance = models.JSONField(default=dict, blank=True)
    # {"S:O": 3}: how much more the first matters, from 1 to 9; negative where the second does.
    comparisons = models.JSONField(default=dict, blank=True)

    objects = MemberQuerySet.as_manager()

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["project", "user"], name="one_seat_per_user")]

    def __str__(self) -> str:
        return self.name

    @property
    def is_facilitator(self) -> bool:
        return self.role == Role.FACILITATOR


class InvitationQuerySet(models.QuerySet["Invitation"]):
    def usable(self) -> "InvitationQuerySet":
        return self.filter(revoked_at=None, expires_at__gt=timezone.now(), project__archived_at=None)


class Invitation(models.Model):
    """A link to join. With a member it is personal: it works once, and hands over that membership."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="invitations")
    role = models.CharField(_("role"), max_length=20, choices=Role, default=Role.EXPERT)
    member = models.ForeignKey(Member, models.CASCADE, null=True, related_name="+", db_column="seat_id")
    # The token is the nonce signed with the secret key: the database alone cannot give it away.
    nonce = models.CharField(max_length=64)
    token_hash = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField(default=timezone.now)
    expires_at = models.DateTimeField()
    revoked_at = models.DateTimeField(null=True, blank=True)

    objects = InvitationQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"Invitation {self.pk}"


HANDED_OVER = gettext_noop("Handed the project over")
ERASED_PERSON = gettext_noop("Erased a person")
# These events are by no member. Their note names the administrator.
BY_ADMINISTRATOR = (HANDED_OVER, ERASED_PERSON)


class Event(models.Model):
    """Who changed what, when, from what to what. Never a rating: the rounds keep those."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="events")
    actor = models.ForeignKey(Member, models.CASCADE, null=True, related_name="+", db_column="by_id")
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
