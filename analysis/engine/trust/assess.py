"""Everything that can be said about a set of rankings without ranking again."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..cells import cell_ids
from ..panel import Panel
from ..ranking import Rankings
from ..text import gettext_noop
from .between_experts import ALPHA_RULE, SPLIT_RULE, ExpertAgreement, cell_statistics, expert_agreement
from .between_methods import MethodAgreement, method_agreement
from .cautions import (
    DOUBT_RULE,
    INVERSION_RULE,
    SEVERITY_RULE,
    Doubted,
    Inversions,
    inversions,
    lowered_by_doubt,
    severe_rows,
)
from .consensus import (
    CONSENSUS,
    CONSENSUS_RULE,
    TOP_RULE,
    Consensus,
    Parameters,
    consensus,
    deciding_key,
    deciding_ranks,
    in_top,
    top_k,
)
from .counted import own_cells
from .findings import ALWAYS_TOP_RULE, DEPENDS_RULE, HIDDEN_RULE, Findings, findings

__all__ = ["BASIS_SENTENCES", "RULES", "Assessment", "assess", "cell_statistics"]

# The rule behind each field, for the page to show beside it.
RULES = {
    "consensus": CONSENSUS_RULE,
    "top": TOP_RULE,
    "always_top": ALWAYS_TOP_RULE,
    "depends_on_method": DEPENDS_RULE,
    "hidden_by_rpn": HIDDEN_RULE,
    "inversions": INVERSION_RULE,
    "severe": SEVERITY_RULE,
    "lowered_by_doubt": DOUBT_RULE,
    "alpha": ALPHA_RULE,
    "split_classes": SPLIT_RULE,
}

BASIS_SENTENCES = {
    "agreed_only": gettext_noop(
        "Every ranked value is an agreed one. The results show how much the order depends on the method, "
        "the weights and a slip of one level. They cannot show whether another team would agree."
    ),
    "one_expert": gettext_noop(
        "No cell has more than one expert's rating. The results show how much the order depends on the "
        "method, the weights and a slip of one level. Agreement cannot be measured, and a second opinion "
        "may move a rank beyond its range."
    ),
    "unanimous": gettext_noop(
        "The experts gave the same ratings, so nothing is disputed, and the ranges reflect only the weights "
        "and slips of one level. This does not show that the ratings are right, or that they were given "
        "independently."
    ),
    "team": gettext_noop(
        "The results show how much the order depends on the method, the weights and who was asked. "
        "They cannot reveal an error that the whole team shares, and they are not a chance of harm."
    ),
}


@dataclass(frozen=True)
class Assessment:
    """Lists of rows are in the deciding order."""

    consensus: Consensus
    decided_by: str  # "consensus" also where the method asked for was skipped
    top_k: int
    top: list[int]
    findings: Findings
    method_agreement: MethodAgreement
    inversions: dict[str, Inversions]
    severe: list[int]
    severe_outside_top: list[int]
    lowered_by_doubt: list[Doubted]
    expert_agreement: ExpertAgreement
    basis: str  # a key of BASIS_SENTENCES


def assess(
    panel: Panel,
    rankings: Rankings,
    *,
    parameters: Parameters | None = None,
    consensus_methods: Sequence[str] | None = None,
    decide_by: str = CONSENSUS,
) -> Assessment:
    """Assess the panel's rankings. They already reflect `parameters`, which is taken for uniformity."""
    combined = consensus(rankings, consensus_methods)
    ranks = np.array(deciding_ranks(rankings, combined, decide_by), dtype=np.intp)
    order = np.argsort(ranks, kind="stable")
    k = top_k(len(ranks))
    severe = severe_rows(panel, order)
    return Assessment(
        consensus=combined,
        decided_by=deciding_key(rankings, decide_by),
        top_k=k,
        top=order[in_top(ranks)[order]].tolist(),
        findings=findings(rankings, order),
        method_agreement=method_agreement(rankings),
        inversions=inversions(panel, rankings),
        severe=severe,
        severe_outside_top=[row for row in severe if ranks[row] > k],
        lowered_by_doubt=lowered_by_doubt(panel, rankings),
        expert_agreement=expert_agreement(panel, order),
        basis=_basis(panel),
    )


def _basis(panel: Panel) -> str:
    cells = own_cells(panel)
    agreed = np.isin(panel.cells.ids, cell_ids(panel.flattened().agreed, len(panel.factors)))
    if not len(cells.ids) or (len(agreed) and agreed.all()):
        return "agreed_only"
    if cells.counts.max() == 1:
        return "one_expert"
    unanimous = (cells.levels[cells.starts] == cells.combine("max")).all()
    return "unanimous" if unanimous else "team"
