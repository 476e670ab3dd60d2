from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from teams.fmea.models import FailureMode
from teams.projects.models import Member


class Action(models.Model):
    class Kind(models.TextChoices):
        PREVENTION = "prevention", _("Prevention")
        DETECTION = "detection", _("Detection")

    class Status(models.TextChoices):
        OPEN = "open", _("Open")
        DECISION_PENDING = "decision_pending", _("Decision pending")
        IMPLEMENTATION_PENDING = "implementation_pending", _("Implementation pending")
        COMPLETED = "completed", _("Completed")
        NOT_IMPLEMENTED = "not_implemented", _("Not implemented")

    CLOSED = (Status.COMPLETED, Status.NOT_IMPLEMENTED)

    mode = models.ForeignKey(FailureMode, models.CASCADE, related_name="actions")
    kind = models.CharField(_("kind"), max_length=20, choices=Kind, default=Kind.PREVENTION)
    text = models.TextField(_("action"))
    owner = models.ForeignKey(Member, models.SET_NULL, null=True, blank=True, related_name="actions")
    owner_name = models.TextField(_("owner outside the team"), blank=True)
    due_on = models.DateField(_("due date"), null=True, blank=True)
    status = models.CharField(_("status"), max_length=30, choices=Status, default=Status.OPEN)
    evidence = models.TextField(_("evidence"), blank=True)
    completed_on = models.DateField(_("completed on"), null=True, blank=True)
    # {"O": 2}: the levels expected, or reached once the action is completed.
    after = models.JSONField(default=dict, blank=True)
    archived_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.text

    @property
    def responsible(self) -> str:
        return self.owner.name if self.owner else self.owner_name

    @property
    def is_overdue(self) -> bool:
        return self.status not in self.CLOSED and bool(self.due_on and self.due_on < timezone.localdate())
