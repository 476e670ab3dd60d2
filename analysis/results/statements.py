"""What the figures say, in plain words. Each statement follows a rule of analysis.engine.trust."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.utils.text import Truncator
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from analysis.engine.trust.agenda_items import Item
from analysis.engine.trust.assess import RULES
from analysis.engine.trust.consensus import CONSENSUS
from analysis.results.ranking_results import RankingResults
from analysis.results.snapshot import ModeEntry


@dataclass(frozen=True)
class Group:
    """The modes that meet one rule, each with the figures by which it does."""

    key: str
    title: str
    rule: str
    statements: list[tuple[ModeEntry, str]]


def deciding_name(ranking: RankingResults) -> str:
    return _("Consensus") if ranking.decided_by == CONSENSUS else _(ranking.methods[ranking.decided_by].name)


def deciding_label(ranking: RankingResults) -> str:
    """For the pages: to a team, "consensus" would mean that it had agreed."""
    return _("Combined ranking") if ranking.decided_by == CONSENSUS else deciding_name(ranking)


def headline(ranking: RankingResults) -> str:
    count = len(ranking.rated)
    first = [row for row in ranking.order if ranking.ranks[row] == 1]
    mode = ranking.mode(first[0] if first else 0)
    names = {"name": _short(mode.name or mode.code), "item": _short(mode.item), "cause": _short(mode.cause)}
    if count == 1 and mode.cause:
        return _("Only the cause “%(cause)s” of “%(name)s” is ranked so far.") % names
    if count == 1:
        return _("Only “%(name)s” is ranked so far.") % names
    if len(first) > 1 and ranking.snapshot.has_causes:
        return _tied_causes(ranking, first)
    if len(first) == count:
        return _("All %(count)d failure modes tie: these ratings cannot tell them apart.") % {"count": count}
    if len(first) > 1:
        return _("%(count)d failure modes share first place.") % {"count": len(first)}
    if mode.cause and mode.item:
        return _("Fix “%(name)s” in “%(item)s” first, starting with the cause “%(cause)s”.") % names
    if mode.cause:
        return _("Fix “%(name)s” first, starting with the cause “%(cause)s”.") % names
    return _("Fix “%(name)s” first.") % names


def _tied_causes(ranking: RankingResults, first: list[int]) -> str:
    mode = ranking.mode(first[0])
    modes = ranking.snapshot.count_failures(ranking.rated[row] for row in first)
    figures = {"count": len(first), "modes": modes, "name": _short(mode.name or mode.code)}
    if len(first) == len(ranking.rated):
        return _("All %(count)d causes tie: these ratings cannot tell them apart.") % figures
    if modes == 1:
        return _("Fix “%(name)s” first: %(count)d of its causes share first place.") % figures
    return _("%(count)d causes of %(modes)d failure modes share first place.") % figures


def support(ranking: RankingResults, *, on_page: bool = False) -> str:
    """How far the methods and the draws stand behind the first place. The API keeps its released words."""
    [row] = ranking.rows(ranking.order[:1])
    if len(ranking.rated) == 1 or ranking.ranks.count(1) > 1:
        return ""
    ordering = [placing for placing in row.placings if not placing.method.is_class]
    firsts = [placing for placing in ordering if placing.rank == 1]
    if on_page:
        # A method that ties everything puts nothing first, as the findings below this sentence have it.
        firsts = [placing for placing in firsts if placing.is_top]
    figures = {"count": len(firsts), "total": len(ordering)}
    words = _("It is first by %(count)d of the %(total)d methods that give an order.") % figures
    if len(ordering) < 2:
        words = ""
    if row.top_share is not None:
        sentence = _(
            "It stays in the top %(k)d in %(share)s of the draws that vary the experts, ratings and weights."
        )
        if on_page:
            sentence = _(
                "It stays in the top %(k)d in %(share)s of trials that vary the experts, ratings and weights."
            )
        words += " " + sentence % {"k": ranking.top_k, "share": _share(row.top_share)}
    return words.strip()


def findings(ranking: RankingResults) -> list[Group]:
    found, k = ranking.assessment.findings, ranking.top_k
    total = len(found.methods)

    always = []
    for row in found.always_top:
        ranks = [ranking.methods[key].ranks[row] for key in found.methods]
        if min(ranks) == max(ranks):
            sentence = _("Rank %(best)d by all %(total)d methods.")
        else:
            sentence = _("Ranks %(best)d to %(worst)d by all %(total)d methods.")
        always.append((row, sentence % {"best": min(ranks), "worst": max(ranks), "total": total}))
    depends = []
    for each in found.depends_on_method:
        if each.best_rank == each.worst_rank:
            sentence = _("In the top %(k)d by %(count)d of %(total)d methods. Rank %(best)d.")
        else:
            sentence = _("In the top %(k)d by %(count)d of %(total)d methods. Ranks %(best)d to %(worst)d.")
        figures = {"k": k, "count": each.top_count, "best": each.best_rank, "worst": each.worst_rank}
        depends.append((each.row, sentence % (figures | {"total": total})))
    hidden = [
        (
            each.row,
            _("Rank %(rank)d of %(count)d by RPN, yet in the top %(k)d by %(methods)s.")
            % {
                "rank": each.rpn_rank,
                "count": len(ranking.rated),
                "k": k,
                "methods": _short_names(ranking, each.methods),
            },
        )
        for each in found.hidden_by_rpn
    ]
    return [
        _group(ranking, "always_top", _("At the top by every method"), always),
        _group(ranking, "depends_on_method", _("Depends on the method"), depends),
        _group(ranking, "hidden_by_rpn", _("Hidden by RPN"), hidden),
    ]


def warnings(ranking: RankingResults) -> list[Group]:
    """Only the kinds of warning that apply."""
    facts = ranking.assessment
    severe = [
        (
            row,
            _("Severity %(severity)g, but only rank %(rank)d.")
            % {"severity": ranking.risk(row).levels["S"], "rank": ranking.ranks[row]},
        )
        for row in facts.severe_outside_top
    ]
    doubted = [
        (
            each.row,
            _("Rank %(rank)d by the Z-number method, and %(rank_if_certain)d with full confidence.")
            % {"rank": each.rank, "rank_if_certain": each.rank_if_certain},
        )
        for each in facts.lowered_by_doubt
    ]
    inverted = []
    for key, each in facts.inversions.items():
        for above, below in each.examples[:1]:
            method = ranking.methods[key]
            sentence = ngettext(
                "%(method)s ranks it %(above)d, above %(other)s at %(below)d, "
                "which is rated at least as high on every factor.",
                "%(method)s ranks it %(above)d, above %(other)s at %(below)d, "
                "which is rated at least as high on every factor. That method has %(count)d such pairs.",
                each.count,
            )
            figures = {"above": method.ranks[above], "below": method.ranks[below], "count": each.count}
            inverted.append(
                (
                    above,
                    sentence
                    % (figures | {"method": _(method.short_name), "other": ranking.mode(below).code}),
                )
            )
    groups = [
        _group(ranking, "severe", _("Severe, but ranked low"), severe),
        _group(ranking, "lowered_by_doubt", _("Lowered only by doubt"), doubted),
        _group(ranking, "inversions", _("Inversions"), inverted),
    ]
    return [group for group in groups if group.statements]


def agenda_reason(item: Item, top_k: int, *, on_page: bool = False) -> str:
    """Why a disputed cell stands where it does on the agenda. For an effect, the ranks are `item.mode`'s."""
    words = []
    if item.was is not None:
        words.append(
            _("These ratings depart from the agreed %(was)g that they replaced.") % {"was": item.was}
        )
    if item.straddles_severe:
        words.append(_("It decides whether the severity is 9 or more out of 10."))
    if item.hides_high:
        words.append(_("The highest answers give a High priority, which the team's values hide."))
    return " ".join([*words, _stakes(item, top_k, on_page=on_page)])


def _stakes(item: Item, top_k: int, *, on_page: bool) -> str:
    if item.rank is None and item.effect is not None:
        return _(
            "It moves no rank for now: its causes have a severity from elsewhere, or are not ranked yet."
        )
    if item.rank is None and on_page:
        return _("This row is not ranked until every factor is rated.")
    if item.rank is None:
        return _("This failure mode is not ranked until all its cells are rated.")
    figures: dict[str, float | None] = {"rank": item.rank, "k": top_k, "low": item.low, "high": item.high}
    figures |= {"rank_if_low": item.rank_if_low, "rank_if_high": item.rank_if_high}
    if not item.exact:
        sentence = _(
            "Rank %(rank)d now; about %(rank_if_low)d if settled at %(low)g, "
            "and about %(rank_if_high)d at %(high)g."
        )
    elif item.rank_if_low == item.rank_if_high == item.rank:
        sentence = _("It stays at rank %(rank)d whether settled at %(low)g or at %(high)g.")
    else:
        sentence = _(
            "Rank %(rank)d now; %(rank_if_low)d if settled at %(low)g, and %(rank_if_high)d at %(high)g."
        )
    words = [sentence % figures]
    if item.crosses_cut:
        words.append(_("That decides whether it is in the top %(k)d.") % figures)
    if len(item.classes) > 1:
        reach = {
            "HM": _("Its Action Priority could be High or Medium."),
            "HL": _("Its Action Priority could be High or Low."),
            "ML": _("Its Action Priority could be Medium or Low."),
            "HML": _("Its Action Priority could be High or Medium or Low."),
        }
        words.append(reach[item.classes])
    return " ".join(words)


def _group(ranking: RankingResults, key: str, title: str, statements: Sequence[tuple[int, str]]) -> Group:
    return Group(key, title, _(RULES[key]), [(ranking.mode(row), text) for row, text in statements])


def _short(text: str) -> str:
    return Truncator(text).chars(160)


def _share(share: float) -> str:
    return f"{share:.1%}" if 0.99 < share < 1 else f"{share:.0%}"


def _short_names(ranking: RankingResults, keys: Sequence[str]) -> str:
    return ", ".join(_(ranking.methods[key].short_name) for key in keys)
