"""What a project file carries and what it leaves out. A test holds this against the models.

Names here are the file's format. With any change, add an upgrade to PROJECT_FILE_FORMAT.
A column that a file lacks takes its field's default.
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from django.db import models

from analysis.engine.text import gettext_noop
from analysis.models import RankingSettings, Run, SensitivityAnalysis
from analysis.reliability.models import Component, Mission, ModeLink, System
from analysis.results.codecs import Format
from analysis.revisions.models import Revision
from teams.models import (
    Action,
    AgreedValue,
    Element,
    Event,
    Factor,
    Failure,
    FailureEffect,
    FailureMode,
    Function,
    Member,
    Project,
    Rating,
    Round,
    RoundItem,
    RowBeforeLinking,
    Suggestion,
)
from teams.worksheets.records import ROW_FIELDS

FORMAT = "fmeaweb project"


def _add_structure(tables: dict[str, Any]) -> dict[str, Any]:
    needed = {
        "elements": ["id", "name"],
        "functions": ["id"],
        "failures": ["id"],
        "failure_effects": ["failure", "effect"],
        "rows_before_linking": ["mode"],
    }
    return {name: {"columns": columns, "rows": []} for name, columns in needed.items()} | tables


# Its upgrades take and return the file's "tables".
PROJECT_FILE_FORMAT = Format(
    [_add_structure],
    refusal=gettext_noop(
        "This project file is from a newer fmeaweb: it has format version %(theirs)s, and this "
        "installation reads up to %(ours)d. Upgrade it, then import the file."
    ),
)


@dataclass(frozen=True)
class Table:
    name: str
    model: type[models.Model]
    column_names: str  # each as `column`, or as `column=field` where the model calls it otherwise
    # The path to the project. Where it is the row's own field, the file does not repeat it.
    scope: str = "project"
    left_out: dict[str, str] = field(default_factory=dict)  # field -> why
    # Worked-out JSON, which travels in an archive so that its checksum shows any damage.
    archived: tuple[str, ...] = ()

    @cached_property
    def field_names(self) -> dict[str, str]:
        return {each.partition("=")[0]: each.rpartition("=")[2] for each in self.column_names.split()}

    @property
    def columns(self) -> list[str]:
        return list(self.field_names)

    def field_of(self, column: str) -> Any:
        return self.model._meta.get_field(self.field_names[column])


_QUEUE = dict.fromkeys(
    ("status", "progress", "error", "language", "attempts", "seen_at"), "the state of a job queue"
)
_SENDING = dict.fromkeys(("device", "sequence"), "how a browser sent the answer")

# Each comes after the other tables that it refers to. One that others refer to has the column "id".
TABLES = (
    Table(
        "project",
        Project,
        """name number kind scope started_on due_on header credit anonymous tolerance created_at archived_at
        revision=change_number inputs_revision=inputs_change_number
        worksheet_revision=worksheet_change_number is_linked""",
        scope="pk",
    ),
    Table("factors", Factor, "id key name position scale weight"),
    Table(
        "members",
        Member,
        "id name role rates removed_at weight profile importance comparisons",
        left_out=dict.fromkeys(("user", "joined_at"), "accounts belong to an installation"),
    ),
    Table("elements", Element, "id parent position number name symbol category archived_at"),
    Table(
        "functions",
        Function,
        """id element text requirement characteristic_number characteristic specification special_class
        archived_at""",
    ),
    Table("failures", Failure, "id element function name archived_at"),
    Table(
        "modes",
        FailureMode,
        f"""id position {" ".join(ROW_FIELDS)} extra no_action_reason archived_at
        failure work_element lower_failure is_effect viewpoint""",
    ),
    Table("failure_effects", FailureEffect, "failure effect", scope="failure__project"),
    Table(
        "rows_before_linking", RowBeforeLinking, "mode effect linked_effect rationale", scope="mode__project"
    ),
    Table(
        "rounds",
        Round,
        "id number title stage covers_all anonymous lead opened_at revealed_at afresh cancelled_at",
    ),
    Table("round_items", RoundItem, "round mode factors", scope="round__project"),
    Table(
        "ratings",
        Rating,
        "round member mode factor level confidence reason counts given_at",
        scope="round__project",
        left_out=_SENDING,
    ),
    Table("agreed_values", AgreedValue, "mode factor level rationale", scope="mode__project"),
    Table(
        "actions",
        Action,
        "mode kind text owner owner_name due_on status evidence completed_on after archived_at",
        scope="mode__project",
    ),
    Table("suggestions", Suggestion, "member item name effect cause status created_at"),
    Table("history", Event, "by=actor at verb mode subject before after note"),
    Table(
        "ranking_settings",
        RankingSettings,
        "combine factor_source expert_source decide_by consensus_methods parameters",
    ),
    Table(
        "runs",
        Run,
        """id number revision=change_number engine_version ranked_count created_at finished_at
        snapshot results working""",
        left_out=_QUEUE,
    ),
    Table(
        "studies",
        SensitivityAnalysis,
        "run requested created_at finished_at agenda thresholds stability",
        left_out=_QUEUE,
        archived=("agenda", "thresholds", "stability"),
    ),
    Table("revisions", Revision, "number note issued_by issued_at mode_count rating_count content"),
    Table("mission", Mission, "hours"),
    Table("components", Component, "id key name low likely high unit shape source archived_at"),
    Table("systems", System, "name structure version archived_at"),
    Table(
        "mode_links",
        ModeLink,
        "mode component ratio effect_probability severity_class archived_at",
        scope="mode__project",
    ),
)

MODELS_LEFT_OUT = {
    "teams.Invitation": "a secret, and of one installation",
    "teams.LateAnswer": "only its author may read it",
    "teams.Import": "the history names each import, and undoing one needs the original rows",
    "analysis.Export": "a download that can be made again",
    "analysis.ProjectFileJob": "a project file on its way in or out",
}
