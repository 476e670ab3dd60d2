"""From a worksheet file to a ranked document, with no database."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from analysis.engine import ENGINE_VERSION
from analysis.engine.checks import clean_weights
from analysis.engine.errors import InputError
from analysis.engine.panel import CONFIDENCE_ALPHA
from analysis.engine.ranking import clean_parameters, rank_all
from analysis.engine.trust.stability import stability
from analysis.exports.document import Document, Person
from analysis.exports.lines import free_codes
from analysis.results.ranking_results import RankingResults
from analysis.results.snapshot import ExpertEntry, FactorEntry, ModeEntry, Snapshot
from analysis.results.stored_text import SCOPE
from analysis.results.working import tables_of
from teams.worksheets import Worksheet
from teams.worksheets.notices import listed

Weights = Mapping[str, float]


def snapshot_of(worksheet: Worksheet, *, factor_weights: Weights, expert_weights: Weights) -> Snapshot:
    """Weights go by a factor's key or name, and by an expert's name. With none, all are equal."""
    raters = _raters(worksheet)
    factor_index = {factor.key: at for at, factor in enumerate(worksheet.factors)}
    expert_index = {name: at for at, name in enumerate(raters)}
    ratings = [
        (at, factor_index[r.factor], expert_index[r.expert], r.level, CONFIDENCE_ALPHA.get(r.confidence, 1.0))
        for at, mode in enumerate(worksheet.modes)
        for r in mode.ratings
        if r.level is not None
    ]
    agreed = [
        (at, factor_index[key], level)
        for at, mode in enumerate(worksheet.modes)
        for key, level in mode.agreed.items()
    ]
    keys = {factor.name: factor.key for factor in worksheet.factors} | {key: key for key in factor_index}
    by_factor = _shares(factor_weights, list(factor_index), keys, "factor")
    by_expert = _shares(expert_weights, raters, {name: name for name in worksheet.experts}, "expert")
    codes = free_codes({mode.code for mode in worksheet.modes})
    return Snapshot(
        modes=[
            ModeEntry(at, m.code or next(codes), m.item, m.name, m.cause)
            for at, m in enumerate(worksheet.modes)
        ],
        factors=[
            FactorEntry(factor.key, factor.name, factor.levels, share)
            for factor, share in zip(worksheet.factors, by_factor, strict=True)
        ],
        experts=[ExpertEntry(at, share) for at, share in enumerate(by_expert)],
        ratings=np.array(ratings, dtype=float).reshape(-1, 5),
        agreed=np.array(agreed, dtype=float).reshape(-1, 3),
        parameters=clean_parameters({}),
        factor_source="typed" if factor_weights else "equal",
        expert_source="typed" if expert_weights else "equal",
    )


def ranked_document(
    worksheet: Worksheet, snapshot: Snapshot, *, name: str, methods: Sequence[str] | None = None
) -> Document:
    """`name` stands in where the worksheet's title block gives none."""
    rankings = rank_all(snapshot.panel, methods=methods, parameters=snapshot.parameters)
    title = dict(worksheet.title)
    shares = zip(_raters(worksheet), snapshot.experts, strict=True)
    return Document(
        name=title.pop("name", name),
        number=title.pop("number", ""),
        kind=title.pop("kind", worksheet.kind),
        facts=[(SCOPE if label == "scope" else label, text) for label, text in title.items()],
        ranking=RankingResults.of(snapshot, rankings),
        modes=[
            replace(row.with_no_action_reason(), id=entry.id, code=entry.code)
            for row, entry in zip(worksheet.modes, snapshot.modes, strict=True)
        ],
        dated=date.today(),
        engine_version=ENGINE_VERSION,
        team=[Person(rater, "expert", expert.weight) for rater, expert in shares],
        working=tables_of(rankings),
    )


def with_sensitivity(document: Document, *, draws: int, on_progress: Callable[[int, int], None]) -> Document:
    """The same with its stability and its agenda."""
    # The agenda brings in SciPy, which is slow to load.
    from analysis.engine.trust.agenda import agenda, confirm_first

    ranking = document.ranking
    snapshot, methods = ranking.snapshot, list(ranking.methods) or None
    panel, decision = snapshot.panel, snapshot.decision
    plan = agenda(panel, tolerance=snapshot.tolerance, **decision)
    ranges = stability(panel, methods=methods, draws=draws, on_progress=on_progress, **decision)
    plan = confirm_first(panel, plan, **decision)
    return replace(document, ranking=replace(ranking, stability=ranges), agenda=plan)


def _raters(worksheet: Worksheet) -> list[str]:
    rated = {rating.expert for mode in worksheet.modes for rating in mode.ratings if rating.level is not None}
    return [name for name in worksheet.experts if name in rated]


def _shares(given: Weights, needed: list[str], known: Mapping[str, str], kind: str) -> list[float]:
    loosely = {name.casefold(): key for name, key in known.items()}
    weights: dict[str, float] = {}
    for name, weight in given.items():
        if not (key := known.get(name) or loosely.get(name.casefold())):
            present = f"It has {listed(needed, 20)}." if needed else "It names none."
            raise InputError(f"A weight is given for “{name}”, but the file has no such {kind}. {present}")
        if key in weights:
            raise InputError(f"The weight of {kind} {key} is given twice.")
        weights[key] = weight
    if given and (missing := [key for key in needed if key not in weights]):
        raise InputError(f"Every {kind} needs a weight, and none is given for {listed(missing, 20)}.")
    return clean_weights([weights.get(key, 1) for key in needed], names=needed, kind=kind).tolist()
