"""What must hold of a project file's rows beyond their types: the rules that the services keep."""

import re
from itertools import islice
from typing import Any

from django.utils.translation import gettext as _

from analysis.engine.methods.registry import METHODS
from analysis.engine.ranking import check_methods, clean_parameters
from analysis.engine.reliability.life import Life, check_hours, check_shape
from analysis.engine.reliability.modes import check_effect_probability, check_ratio
from analysis.engine.trust.consensus import CONSENSUS
from analysis.engine.weights.experts import expert_points
from analysis.project_file.values import number, require, text
from analysis.reliability.systems import checked_structure
from teams.common.errors import RefusedError
from teams.common.limits import MAX_DEPTH
from teams.common.validation import clean_weight
from teams.fmea.factors import LEVEL_COUNTS
from teams.fmea.models import SEVERITY
from teams.fmea.net import Net
from teams.models import Project, Round
from teams.worksheets.notices import quoted

Row = dict[str, Any]


class Rules:
    """A method for each table that has rules. References are already the new rows' ids."""

    def __init__(self) -> None:
        self.levels: dict[int | str, int] = {}  # by a factor's id, and by its key
        self.countable: dict[int, bool] = {}  # by the id of a revealed round
        self.parts: dict[int, Any] = {}
        self.severity: int | None = None  # the factor's id
        self.element_of: dict[int, int | None] = {}  # by the id of a function
        self.effects: dict[int, str] = {}  # each one's name

    def learn(self, table: str, project: Project) -> None:
        """Note what later tables are checked against, once a table is in."""
        if table == "factors":
            self.levels = {name: f.levels for f in project.factors.all() for name in (f.pk, f.key)}
            require(self.levels, _("a project needs a factor"))
            self.severity = project.factors.filter(key=SEVERITY).values_list("pk", flat=True).first()
        elif table == "elements":
            _check_tree(Net(project))
        elif table == "functions":
            self.element_of = dict(project.functions.values_list("pk", "element"))
        elif table == "modes":
            net = Net(project)
            self.effects = {pk: effect.name for pk, effect in net.effects.items()}
            try:
                net.refuse_circles()
            except RefusedError as refusal:
                raise ValueError(refusal.message) from None
        elif table == "rounds":
            revealed = project.rounds.exclude(revealed_at=None)
            self.countable = {round.pk: round.stage == Round.Stage.CURRENT for round in revealed}
        elif table == "components":
            self.parts = {component.key: component for component in project.components.all()}

    def project(self, row: Row) -> None:
        _check_pairs(row["header"])

    def factors(self, row: Row) -> None:
        require(re.fullmatch(r"\w+", row["key"]), _("a key has only letters and digits"))
        require(
            isinstance(row["scale"], list) and len(row["scale"]) in LEVEL_COUNTS,
            _("a scale has 2 to 100 levels"),
        )
        for step in row["scale"]:
            text(step["term"])
            text(step["criterion"])
        clean_weight(row["weight"], of=row["name"])

    def members(self, row: Row) -> None:
        clean_weight(row["weight"], of=row["name"])
        if row["profile"] != {}:
            expert_points(**row["profile"])
        require(
            all(1 <= number(v) <= 10 for v in row["importance"].values()), _("importance runs from 1 to 10")
        )
        require(all(1 <= abs(number(v)) <= 9 for v in row["comparisons"].values()), _("comparisons run to 9"))

    def failures(self, row: Row) -> None:
        if row["function_id"] and self.element_of[row["function_id"]] != row["element_id"]:
            raise ValueError(_("%s is not on its function's element") % quoted(row["name"]))

    def modes(self, row: Row) -> None:
        _check_pairs(row["extra"])
        if row["is_effect"] and (row["failure_id"] or row["lower_failure_id"] or row["work_element_id"]):
            raise ValueError(_("the effect %s is used as a row") % quoted(row["name"]))

    def failure_effects(self, row: Row) -> None:
        require(row["effect_id"] in self.effects, _("a row is used as an effect"))

    def rows_before_linking(self, row: Row) -> None:
        self._require_row(row)

    def rounds(self, row: Row) -> None:
        require(not (row["revealed_at"] and row["cancelled_at"]), _("a cancelled round cannot be revealed"))

    def round_items(self, row: Row) -> None:
        require(isinstance(row["factors"], list), _("a list of factors is expected"))
        for key in row["factors"]:
            self._check_factor(row, is_severity=text(key) == SEVERITY)

    def ratings(self, row: Row) -> None:
        may_count = self.countable.get(row["round_id"])
        if may_count is None or row["counts"] > may_count:
            raise ValueError(_("this rating does not fit its round"))
        self._check_factor(row, is_severity=row["factor_id"] == self.severity)
        if row["level"] is not None:
            self._check_level(row["factor_id"], row["level"])

    def agreed_values(self, row: Row) -> None:
        self._check_factor(row, is_severity=row["factor_id"] == self.severity)
        self._check_level(row["factor_id"], row["level"])

    def actions(self, row: Row) -> None:
        self._require_row(row)
        for key, level in row["after"].items():
            self._check_level(key, number(level))

    def ranking_settings(self, row: Row) -> None:
        require(row["decide_by"] in (CONSENSUS, *METHODS), _("the method to decide by is not known here"))
        require(isinstance(row["consensus_methods"], list), _("a list of methods is expected"))
        require(isinstance(row["parameters"], dict), _("an object of parameters is expected"))
        check_methods(row["consensus_methods"])
        clean_parameters(row["parameters"])

    def runs(self, row: Row) -> None:
        parts = (row[name] for name in ("change_number", "finished_at", "snapshot", "results", "working"))
        require(None not in parts, _("the run is not complete"))

    def mission(self, row: Row) -> None:
        check_hours(row["hours"])

    def components(self, row: Row) -> None:
        check_shape(row["shape"])
        Life.stated(row["low"], row["likely"], row["high"], row["unit"], row["shape"])

    def systems(self, row: Row) -> None:
        in_use = {key: part for key, part in self.parts.items() if row["archived_at"] or not part.archived_at}
        checked_structure(row["structure"], in_use)

    def mode_links(self, row: Row) -> None:
        self._require_row(row)
        check_ratio(row["ratio"])
        has_class = bool(row["severity_class"])
        require(has_class == (row["effect_probability"] is not None), _("criticality is half given"))
        if has_class:
            check_effect_probability(row["effect_probability"])

    def _require_row(self, row: Row) -> None:
        if row["mode_id"] in self.effects:
            raise ValueError(_("the effect %s is used as a row") % quoted(self.effects[row["mode_id"]]))

    def _check_factor(self, row: Row, *, is_severity: bool) -> None:
        if not is_severity and row["mode_id"] in self.effects:
            raise ValueError(
                _("the effect %s can have only a severity") % quoted(self.effects[row["mode_id"]])
            )

    def _check_level(self, factor: int | str, level: float) -> None:
        if not 1 <= level <= self.levels.get(factor, 0):
            raise ValueError(_("the level %g is not on its factor's scale") % level)


def _check_tree(net: Net) -> None:
    for pk, element in net.elements.items():
        path = [each.pk for each in islice(net.path(pk), MAX_DEPTH + 1)]
        if repeated := [each for at, each in enumerate(path) if each in path[:at]]:
            raise ValueError(_("%s lies inside itself") % quoted(str(net.elements[repeated[0]])))
        if len(path) > MAX_DEPTH:
            message = _("%(name)s lies deeper than the limit of %(limit)d levels")
            raise ValueError(message % {"name": quoted(str(element)), "limit": MAX_DEPTH})


def _check_pairs(pairs: Any) -> None:
    cause = _("pairs of a label and a text are expected")
    require(isinstance(pairs, list), cause)
    for pair in pairs:
        require(isinstance(pair, list) and [type(part) for part in pair] == [str, str], cause)
