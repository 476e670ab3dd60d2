"""Issuing a numbered revision, and reading it again."""

from dataclasses import replace

from django.db.models import Max
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop, override

from analysis.exports.document import Document, Listing
from analysis.exports.from_project import current_document, disclosed
from analysis.results.stored_text import ISSUED_BY, REVISION_NOTE, translated_note
from analysis.revisions.models import Revision
from analysis.revisions.storage import dump, load
from teams.common.errors import RefusedError
from teams.common.validation import clean_text
from teams.models import Member
from teams.projects.changes import changing

LONGEST_NOTE = 2000


def issue_revision(*, actor: Member, note: str) -> Revision:
    note = clean_text(note, place=_("The note"), field="note", limit=LONGEST_NOTE)
    if not note:
        raise RefusedError(_("Say why this revision is issued, or what has changed."), field="note")
    with override(None):  # It is stored in English, for readers in any language.
        document = current_document(actor.project_id, with_working=True)
    if not document.modes:
        raise RefusedError(_("The worksheet is empty, so there is nothing to issue."))
    content = dump(document)
    with changing(actor) as change:
        revisions = actor.project.revisions
        revision = revisions.create(
            number=(revisions.aggregate(last=Max("number"))["last"] or 0) + 1,
            note=note,
            issued_by=actor.name,
            mode_count=len(document.modes),
            rating_count=len(document.ranking.snapshot.ratings),
            content=content,
        )
        change.record(gettext_noop("Issued a revision"), str(revision.number), note=note)
    return revision


def revision_document(revision: Revision, *, with_working: bool = False) -> Document:
    document = load(revision.content, with_working=with_working)
    facts = [(ISSUED_BY, revision.issued_by), (REVISION_NOTE, revision.note)]
    further = [fact for fact in document.facts if fact[0] not in dict(facts)]
    document = replace(
        document,
        edition=str(revision),
        facts=facts + further,
        notes=[translated_note(note) for note in document.notes],
        reliability=[
            Listing(_(each.title), _(each.note), [*map(_, each.columns)], each.rows)
            for each in document.reliability
        ],
    )
    return disclosed(document, revision.project)
