"""The keys of what analysis.engine.trust finds. Programs read the same keys, in the public JSON."""

from analysis.engine.trust.agenda_items import Agenda, Item
from analysis.engine.trust.assess import Assessment
from analysis.engine.trust.between_experts import ExpertAgreement, SplitClass
from analysis.engine.trust.between_methods import MethodAgreement
from analysis.engine.trust.cautions import Doubted, Inversions
from analysis.engine.trust.consensus import Consensus
from analysis.engine.trust.findings import Contested, Findings, Hidden
from analysis.engine.trust.stability import Ranges, Stability
from analysis.engine.trust.whatif import Change, Threshold
from analysis.results.codecs import Format, dict_of, list_of, optional, record, versioned

ASSESSMENT = record(
    Assessment,
    """consensus decided_by top_k top findings method_agreement inversions severe severe_outside_top
    lowered_by_doubt expert_agreement basis""",
    consensus=record(Consensus, "ranks mean_ranks methods"),
    findings=record(
        Findings,
        "methods always_top depends_on_method hidden_by_rpn",
        depends_on_method=list_of(record(Contested, "row top_count best_rank worst_rank")),
        hidden_by_rpn=list_of(record(Hidden, "row rpn_rank methods best_rank")),
    ),
    method_agreement=record(MethodAgreement, "keys spearman kendall shared_top"),
    inversions=dict_of(record(Inversions, "count examples")),
    lowered_by_doubt=list_of(record(Doubted, "row rank rank_if_certain")),
    expert_agreement=record(
        ExpertAgreement, "alpha split_classes", split_classes=list_of(record(SplitClass, "row classes"))
    ),
)
STABILITY = record(
    Stability,
    "draws top_k ranges close_to_next",
    ranges=dict_of(record(Ranges, "rank_low rank_high top_share")),
)
AGENDA_ITEM = record(
    Item,
    """mode factor low high score rank rank_if_low rank_if_high crosses_cut exact top_chance
    class_now class_if_low class_if_high classes class_chance effect straddles_severe was hides_high""",
)
AGENDA = record(Agenda, "items line top_k", items=list_of(AGENDA_ITEM))
_CHANGE = optional(record(Change, "weight enters leaves"))
THRESHOLD = record(Threshold, "factor weight below above", below=_CHANGE, above=_CHANGE)

_UNMARKED = {"effect": None, "straddles_severe": False, "was": None, "hides_high": False}
AGENDA_FORMAT = Format([lambda agenda: agenda | {"items": [item | _UNMARKED for item in agenda["items"]]}])
THRESHOLDS_FORMAT, STABILITY_FORMAT = Format(), Format()
STORED_AGENDA = versioned(AGENDA_FORMAT, AGENDA)
STORED_THRESHOLDS = versioned(THRESHOLDS_FORMAT, list_of(THRESHOLD))
STORED_STABILITY = versioned(STABILITY_FORMAT, STABILITY)
