"""The worksheet's rows, and the structure that grows around them.

Element → Function → Failure → FailureMode, which is one cause. A Failure also has Effects.
A flat row has no Failure.
"""

from collections.abc import Sequence
from typing import Any, ClassVar

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from teams.projects.models import Member, Project
from teams.worksheets.records import ROW_FIELDS

SEVERITY = "S"  # the key of the factor that is rated on the effect


class Element(models.Model):
    """A node of the structure tree: a system or part, or a process item, step or work element."""

    class Symbol(models.TextChoices):
        MAKE = "make", _("Make")
        MOVE = "move", _("Move")
        STORE = "store", _("Store")
        INSPECT = "inspect", _("Inspect")

    project = models.ForeignKey(Project, models.CASCADE, related_name="elements")
    parent = models.ForeignKey("self", models.CASCADE, null=True, blank=True, related_name="children")
    position = models.IntegerField(default=0)
    number = models.TextField(_("Number"), blank=True)
    name = models.TextField(_("Name"))
    symbol = models.CharField(_("Flow symbol"), max_length=10, choices=Symbol, blank=True)
    # Of a work element: man, machine, material, environment, or any other.
    category = models.TextField(_("Category"), blank=True)
    archived_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        ordering = ["position", "pk"]

    def __str__(self) -> str:
        return f"{self.number} {self.name}".strip()


class Function(models.Model):
    """What an element must do, with its requirement and its product or process characteristic."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="functions")
    element = models.ForeignKey(Element, models.CASCADE, null=True, blank=True, related_name="functions")
    text = models.TextField(_("Function"), blank=True)
    requirement = models.TextField(_("Requirement"), blank=True)
    characteristic_number = models.TextField(_("Characteristic number"), blank=True)
    characteristic = models.TextField(_("Characteristic"), blank=True)
    specification = models.TextField(_("Specification"), blank=True)
    special_class = models.TextField(_("Special characteristic"), blank=True)
    archived_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.text or self.requirement


class Failure(models.Model):
    """A failure mode, which its causes share. Its element is its function's, where it has a function."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="failures")
    element = models.ForeignKey(Element, models.CASCADE, null=True, blank=True, related_name="failures")
    function = models.ForeignKey(Function, models.CASCADE, null=True, blank=True, related_name="failures")
    name = models.TextField(_("Failure mode"), blank=True)
    archived_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.name


class FailureModeQuerySet(models.QuerySet["FailureMode"]):
    def active(self) -> "FailureModeQuerySet":
        return self.filter(archived_at=None)


class RowManager(models.Manager["FailureMode"]):
    def get_queryset(self) -> FailureModeQuerySet:
        return FailureModeQuerySet(self.model, using=self._db).filter(is_effect=False)

    def active(self) -> FailureModeQuerySet:
        return self.get_queryset().active()


class FailureMode(models.Model):
    """A ranked row: one cause of one failure mode. Its texts show its whole chain, linked or not."""

    class Viewpoint(models.TextChoices):
        OWN_PLANT = "own_plant", _("Own plant")
        SHIP_TO = "ship_to", _("Ship-to plant")
        END_USER = "end_user", _("End user")

    project = models.ForeignKey(Project, models.CASCADE, related_name="modes")
    position = models.IntegerField()
    # A column for each of ROW_FIELDS is added below. Those that code reads by name are typed here.
    code: str
    system: str
    item: str
    name: str
    effect: str
    cause: str
    # Imported columns of no known meaning, as [header, text] pairs: jsonb would reorder an object's keys.
    extra = models.JSONField(default=list, blank=True)
    no_action_reason = models.TextField(_("Reason for no action"), blank=True)
    archived_at = models.DateTimeField(null=True, blank=True)

    failure = models.ForeignKey(Failure, models.SET_NULL, null=True, blank=True, related_name="rows")
    work_element = models.ForeignKey(Element, models.SET_NULL, null=True, blank=True, related_name="+")
    # This cause is that failure mode of a lower element, so the severity flows down to it.
    lower_failure = models.ForeignKey(
        Failure, models.SET_NULL, null=True, blank=True, related_name="upper_rows"
    )
    # See Effect.
    is_effect = models.BooleanField(default=False)
    viewpoint = models.CharField(_("Viewpoint"), max_length=10, choices=Viewpoint, blank=True)

    objects = RowManager()
    with_effects = FailureModeQuerySet.as_manager()

    class Meta:
        ordering = ["position", "pk"]
        indexes = [models.Index(fields=["project", "position"])]

    def __str__(self) -> str:
        return f"{self.code} {self.name}".strip()


for _name, _field in ROW_FIELDS.items():
    FailureMode.add_to_class(_name, models.TextField(_(_field.label), blank=True))


def save_modes(modes: Sequence[FailureMode], fields: Sequence[str]) -> None:
    # An upsert, because bulk_update builds a CASE per field and is ten times slower.
    if modes:
        FailureMode.objects.bulk_create(
            modes, batch_size=1000, update_conflicts=True, unique_fields=["id"], update_fields=fields
        )


class EffectManager(models.Manager["Effect"]):
    def get_queryset(self) -> models.QuerySet["Effect"]:
        return super().get_queryset().filter(is_effect=True)


class Effect(FailureMode):
    """What a failure mode leads to. It carries the severity, and its text is its `name`.

    It lies in the rows' table, so that ratings, agreed values, rounds and the history point to it as they do
    to a row, and every rule about blindness and anonymity holds for it unchanged.
    `project.modes` leaves it out.
    """

    objects: ClassVar[EffectManager] = EffectManager()

    class Meta:
        proxy = True
        ordering = ["pk"]


class FailureEffect(models.Model):
    failure = models.ForeignKey(Failure, models.CASCADE, related_name="effect_links")
    effect = models.ForeignKey(FailureMode, models.CASCADE, related_name="failure_links")

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["failure", "effect"], name="one_link_per_effect")]

    def __str__(self) -> str:
        return f"Effect {self.effect_id} of failure {self.failure_id}"


class RowBeforeLinking(models.Model):
    """What linking replaced in a row, for unlinking to put back."""

    mode = models.OneToOneField(FailureMode, models.CASCADE, related_name="+")
    effect = models.TextField(blank=True)
    linked_effect = models.TextField(blank=True)  # the text that linking left
    rationale = models.TextField(blank=True)  # of its own agreed severity

    def __str__(self) -> str:
        return f"Row {self.mode_id} before linking"


class Suggestion(models.Model):
    """A failure mode that an expert thinks is missing."""

    class Status(models.TextChoices):
        WAITING = "waiting", _("Waiting")
        ACCEPTED = "accepted", _("Accepted")
        DECLINED = "declined", _("Declined")

    project = models.ForeignKey(Project, models.CASCADE, related_name="suggestions")
    member = models.ForeignKey(Member, models.CASCADE, related_name="+")
    item = models.TextField(_("Item"), blank=True)
    name = models.TextField(_("Failure mode"))
    effect = models.TextField(_("Effect"), blank=True)
    cause = models.TextField(_("Cause"), blank=True)
    status = models.CharField(max_length=20, choices=Status, default=Status.WAITING)
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.name


class Factor(models.Model):
    project = models.ForeignKey(Project, models.CASCADE, related_name="factors")
    key = models.CharField(max_length=40)
    name = models.CharField(_("name"), max_length=200)
    position = models.PositiveSmallIntegerField()
    # One {"term", "criterion"} a level, from the least risky to the most.
    scale = models.JSONField()
    weight = models.FloatField(_("typed weight"), default=1)

    class Meta:
        ordering = ["position"]
        constraints = [models.UniqueConstraint(fields=["project", "key"], name="one_factor_per_key")]

    def __str__(self) -> str:
        return self.name

    @property
    def levels(self) -> int:
        return len(self.scale)

    def as_json(self) -> dict[str, Any]:
        return {"key": self.key, "name": self.name, "scale": self.scale}
