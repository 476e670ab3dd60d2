"""Makes one worksheet of several sheets with the same columns, such as one for each subsystem."""

from teams.common.limits import MAX_ACTIONS, MAX_EXPERTS, MAX_MODES, MAX_RATINGS
from teams.worksheets.headers.rating_columns import TOO_MANY_EXPERTS
from teams.worksheets.levels import term_key
from teams.worksheets.model import Worksheet
from teams.worksheets.notices import Notice, listed, over_limit, quoted
from teams.worksheets.text import gettext as _
from teams.worksheets.text import gettext_noop
from teams.worksheets.words import comparable


def combine(shown: Worksheet, parts: list[Worksheet]) -> None:
    """Give `shown`, which is one of the parts, the rows of them all. Each sheet names its rows' system."""
    # A blank form among them is no fault.
    filled = [part for part in parts if [error.kind for error in part.errors] != ["empty"]]
    if not filled or (len(filled) == 1 and filled[0] is shown):
        return
    warnings = [*_repeats(filled), *(notice for part in filled for notice in part.warnings)]
    errors = [notice for part in filled for notice in part.errors] or _other_scales(filled)
    experts: dict[str, str] = {}
    for part in filled:
        names = {name: experts.setdefault(term_key(name), name) for name in part.experts}
        for mode in part.modes:
            mode.system = mode.system or part.sheet
            for rating in mode.ratings:
                rating.expert = names[rating.expert]
    shown.modes = [mode for part in filled for mode in part.modes]
    shown.experts, shown.factors = list(experts.values()), filled[0].factors
    shown.warnings, shown.errors = warnings, errors
    shown.parts = [part.sheet for part in filled]
    if len(experts) > MAX_EXPERTS:
        raise over_limit(TOO_MANY_EXPERTS, MAX_EXPERTS)
    check_size(parts=[shown])


def check_size(parts: list[Worksheet]) -> None:
    modes = [mode for part in parts for mode in part.modes]
    for count, limit, message in (
        (
            len(modes),
            MAX_MODES,
            gettext_noop("The sheets have more than the limit of %(limit)s failure modes."),
        ),
        (
            sum(len(mode.ratings) for mode in modes),
            MAX_RATINGS,
            gettext_noop("The sheets have more than the limit of %(limit)s ratings."),
        ),
        (
            sum(len(mode.actions) for mode in modes),
            MAX_ACTIONS,
            gettext_noop("The sheets have more than the limit of %(limit)s actions."),
        ),
    ):
        if count > limit:
            raise over_limit(message, limit)


def _other_scales(parts: list[Worksheet]) -> list[Notice]:
    def scales(part: Worksheet) -> str:
        return ", ".join(f"{factor.key} 1-{factor.levels}" for factor in part.factors)

    message = gettext_noop(
        "It is rated on %(own)s, and the sheet %(first)s on %(other)s. Give the number of levels, or read "
        "one sheet at a time."
    )
    first = parts[0]
    return [
        Notice(
            part.sheet,
            "",
            _(message, own=scales(part), first=quoted(first.sheet), other=scales(first)),
            "scale",
        )
        for part in parts
        if scales(part) != scales(first)
    ]


def _repeats(parts: list[Worksheet]) -> list[Notice]:
    """Sheets with one header may as well be versions of one FMEA."""
    notices = []
    seen: set[tuple[str, ...]] = set()
    codes: set[str] = set()
    for part in parts:
        rows = {tuple(map(comparable, (m.system, m.item, m.name, m.cause))) for m in part.modes}
        if 2 * len(rows & seen) > len(rows):
            message = _(
                "Most of its rows are on an earlier sheet too, and now count twice. If it is another "
                "version of that sheet, read only one of them."
            )
            notices.append(Notice(part.sheet, "", message, "sheet"))
        elif repeated := list(dict.fromkeys(mode.code for mode in part.modes if mode.code in codes)):
            message = _(
                "These IDs are on an earlier sheet too: %(ids)s. The rows stay separate failure modes.",
                ids=listed([quoted(code) for code in repeated]),
            )
            notices.append(Notice(part.sheet, "", message, "duplicate"))
        seen |= rows
        codes |= {mode.code for mode in part.modes if mode.code}
    return notices
