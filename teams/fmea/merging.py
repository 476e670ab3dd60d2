"""Effects that say nearly the same, and making them one."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop
from rapidfuzz import fuzz, process

from teams.common.errors import RefusedError
from teams.fmea.linking import refuse_while_rating
from teams.fmea.net import text_key
from teams.fmea.relinking import show_chains
from teams.fmea.severity import copy_severities, own_severities, stored_severities
from teams.models import Effect, FailureEffect, Member, Project
from teams.projects.changes import changing

LEAST_LIKENESS = 88  # of 100, whatever the order of the words
MOST_PAIRS = 200
_BLOCK = 500
_COMPARED_LENGTH = 200


@dataclass(frozen=True)
class SimilarEffects:
    older: Effect
    newer: Effect
    likeness: int


def similar_effects(project: Project) -> list[SimilarEffects]:
    """The most alike first. Texts that differ in a number are different things."""
    effects = list(Effect.objects.filter(project=project, archived_at=None))
    texts = [" ".join(sorted(re.findall(r"\w+", text_key(each.name))))[:_COMPARED_LENGTH] for each in effects]
    numbers = [re.findall(r"\d+", text) for text in texts]
    pairs = []
    for start in range(0, len(texts), _BLOCK):
        block = texts[start : start + _BLOCK]
        scores = process.cdist(
            block, texts[start:], scorer=fuzz.ratio, score_cutoff=LEAST_LIKENESS, dtype=np.uint8
        )
        for row, column in zip(*np.nonzero(np.triu(scores, 1)), strict=True):
            if numbers[start + row] == numbers[start + column] and texts[start + row]:
                pairs.append(
                    SimilarEffects(effects[start + row], effects[start + column], int(scores[row, column]))
                )
                if len(pairs) == 10 * MOST_PAIRS:
                    break
        pairs = sorted(pairs, key=lambda pair: -pair.likeness)[:MOST_PAIRS]
    return pairs


def merge_effects(*, actor: Member, keep: Effect, others: Sequence[Effect]) -> None:
    """The others' failure modes get `keep`, with its severity. If it has none, it takes their highest."""
    project, ids = actor.project, {each.pk for each in others} - {keep.pk}
    with changing(actor, inputs=True, worksheet=True) as change:
        refuse_while_rating(project)
        active = Effect.objects.filter(project=project, archived_at=None)
        if not ids or active.filter(pk__in=[keep.pk, *ids]).count() <= len(ids):
            raise RefusedError(_("Choose two or more effects that are not archived."), field="effects")
        own = own_severities(project)
        if keep.pk not in own and (worst := max(sorted(ids & own.keys()), key=own.__getitem__, default=None)):
            copy_severities({keep.pk: stored_severities(project, [worst])[worst]})
            own[keep.pk] = own[worst]
        links = FailureEffect.objects.filter(effect__in=ids)
        failures = list(links.values_list("failure", flat=True))
        links.delete()
        new_links = (FailureEffect(failure_id=pk, effect=keep) for pk in failures)
        FailureEffect.objects.bulk_create(new_links, ignore_conflicts=True)
        for effect in active.filter(pk__in=ids):
            levels = {"before": own.get(effect.pk), "after": own.get(keep.pk)}
            change.record(gettext_noop("Merged an effect"), effect.name, mode=keep, note=keep.name, **levels)
        active.filter(pk__in=ids).update(archived_at=timezone.now())
        show_chains(project, failures)
