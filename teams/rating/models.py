from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from teams.fmea.models import Factor, FailureMode
from teams.projects.models import Member, Project


class Confidence(models.TextChoices):
    VL = "VL", _("Very low")
    L = "L", _("Low")
    ML = "ML", _("Medium low")
    M = "M", _("Medium")
    MH = "MH", _("Medium high")
    H = "H", _("High")
    VH = "VH", _("Very high")


class RoundManager(models.Manager["Round"]):
    """Leaves out the cancelled rounds, so that a round which is not revealed is the open one."""

    def get_queryset(self) -> models.QuerySet["Round"]:
        return super().get_queryset().filter(cancelled_at=None)


class Round(models.Model):
    class Stage(models.TextChoices):
        CURRENT = "current", _("As it is today")
        AFTER = "after", _("After the actions")

    project = models.ForeignKey(Project, models.CASCADE, related_name="rounds")
    number = models.PositiveIntegerField()
    title = models.CharField(_("title"), max_length=200, blank=True)
    stage = models.CharField(max_length=20, choices=Stage, default=Stage.CURRENT)
    # A round on everything also takes in the modes added while it is open.
    covers_all = models.BooleanField(default=False)
    # Whether the project was anonymous while this round was open.
    anonymous = models.BooleanField(default=False)
    lead = models.ForeignKey(FailureMode, models.SET_NULL, null=True, related_name="+")
    opened_at = models.DateTimeField(default=timezone.now)
    revealed_at = models.DateTimeField(null=True, blank=True)
    # Where it gives a cell a level, the earlier ratings stop counting, those of absent experts too.
    afresh = models.BooleanField(default=False)
    # A cancelled round keeps its number, and has neither items nor answers.
    cancelled_at = models.DateTimeField(null=True, blank=True)

    objects = RoundManager()
    with_cancelled = models.Manager()  # noqa: DJ012

    class Meta:
        ordering = ["number"]
        constraints = [
            models.UniqueConstraint(fields=["project", "number"], name="one_round_per_number"),
            models.UniqueConstraint(
                fields=["project"], condition=Q(revealed_at=None, cancelled_at=None), name="one_open_round"
            ),
        ]

    def __str__(self) -> str:
        return gettext("Round %(number)d") % {"number": self.number}

    @property
    def is_open(self) -> bool:
        return self.revealed_at is None and self.cancelled_at is None


class RoundItem(models.Model):
    round = models.ForeignKey(Round, models.CASCADE, related_name="items")
    mode = models.ForeignKey(FailureMode, models.CASCADE, related_name="round_items")
    # The keys of the factors asked for. Empty means all of them.
    factors = models.JSONField(default=list, blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["round", "mode"], name="one_item_per_mode")]

    def __str__(self) -> str:
        return f"Mode {self.mode_id} in round {self.round_id}"


class BaseRating(models.Model):
    round = models.ForeignKey(Round, models.CASCADE, related_name="%(class)ss", db_index=False)
    member = models.ForeignKey(Member, models.CASCADE, related_name="%(class)ss")
    mode = models.ForeignKey(FailureMode, models.CASCADE, related_name="%(class)ss")
    factor = models.ForeignKey(Factor, models.CASCADE, related_name="%(class)ss")
    # No level means that the expert abstains.
    level = models.FloatField(null=True)
    confidence = models.CharField(max_length=2, choices=Confidence, blank=True)
    reason = models.TextField(blank=True)
    # A browser numbers its answers, so that one sent twice or late never undoes a newer one.
    device = models.CharField(max_length=40, blank=True)
    sequence = models.BigIntegerField(default=0)
    given_at = models.DateTimeField(default=timezone.now)

    class Meta:
        abstract = True


class RatingQuerySet(models.QuerySet["Rating"]):
    def revealed(self, project: Project) -> "RatingQuerySet":
        return self.filter(round__project=project, round__revealed_at__isnull=False)

    def counted(self, project: Project) -> "RatingQuerySet":
        """Each expert's latest revealed answer in each cell, abstentions included."""
        return self.filter(mode__project=project, mode__archived_at=None, counts=True)


class Rating(BaseRating):
    # Set by the reveal, and cleared when the same expert's later rating of the cell is revealed.
    # In an anonymous project a cell's ratings are cleared all together: see `teams.rating.recounting`.
    counts = models.BooleanField(default=False)

    objects = RatingQuerySet.as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["round", "member", "mode", "factor"], name="one_rating_per_cell")
        ]

    def __str__(self) -> str:
        return f"Rating {self.pk}"


class LateAnswer(BaseRating):
    """An answer that came after the reveal, or that the reveal set aside. Only its author sees it."""

    def __str__(self) -> str:
        return f"Late answer {self.pk}"


class AgreedValue(models.Model):
    """The team's decision for a cell. It replaces the ratings until a later round rates the cell again."""

    mode = models.ForeignKey(FailureMode, models.CASCADE, related_name="agreed_values")
    factor = models.ForeignKey(Factor, models.CASCADE, related_name="agreed_values")
    level = models.FloatField()
    rationale = models.TextField(blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["mode", "factor"], name="one_agreed_value_per_cell")]

    def __str__(self) -> str:
        return f"{self.level:g}"
