"""Reads a file in a project's own terms, and with the corrections remembered for its headers."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from django.conf import settings
from django.utils.module_loading import import_string

from teams.common.errors import RefusedError
from teams.importing.models import RememberedReading
from teams.models import Project
from teams.worksheets import ReadOptions, Worksheet, WorksheetError, read_worksheet


@dataclass(frozen=True)
class Source:
    content: bytes
    filename: str
    project: Project | None
    on_progress: Callable[[float], None] | None = None

    def read(self, corrections: ReadOptions) -> Worksheet:
        factors = list(self.project.factors.all()) if self.project else []
        terms = {factor.key: [step["term"] for step in factor.scale] for factor in factors}
        names = {factor.key: factor.name for factor in factors}
        worksheet = self._read(corrections, terms, names)
        # The terms of a scale say nothing about one of another length.
        foreign = [f.key for f in worksheet.factors if f.key in terms and len(terms[f.key]) != f.levels]
        if foreign:
            worksheet = self._read(corrections, {k: v for k, v in terms.items() if k not in foreign}, names)
        return worksheet

    def _read(
        self, corrections: ReadOptions, terms: dict[str, list[str]], names: dict[str, str]
    ) -> Worksheet:
        try:
            return read_worksheet(
                self.content,
                filename=self.filename,
                options=replace(
                    corrections,
                    terms=terms | dict(corrections.terms),
                    factors=names | dict(corrections.factors),
                ),
                on_progress=self.on_progress,
                priority_of=import_string(settings.WORKSHEET_PRIORITY_CHECK),
            )
        except WorksheetError as error:
            raise RefusedError(str(error), field="file") from None


def recall(
    source: Source, plain: Worksheet, given: ReadOptions, user_id: int
) -> tuple[Worksheet, ReadOptions]:
    """The reading with the user's last corrections to these headers, if they lead to the same header."""
    known = RememberedReading.objects.filter(user_id=user_id, fingerprint=plain.fingerprint).first()
    if not known:
        return plain, given
    remembered = ReadOptions.from_json(known.options)
    # Unicode is recognised for certain, so only a guess is overruled.
    is_guess = plain.encoding and not plain.encoding.lower().startswith("utf")
    corrections = replace(
        remembered,
        sheet=given.sheet,
        all_sheets=given.all_sheets,
        encoding=remembered.encoding if is_guess else None,
    )
    try:
        corrected = source.read(corrections)
    except RefusedError:
        return plain, given
    return (
        (corrected, corrections) if corrected.fingerprint == known.corrected_fingerprint else (plain, given)
    )


def remember(*, user_id: int, fingerprint: str, worksheet: Worksheet, corrections: ReadOptions) -> None:
    options = replace(corrections, sheet=None, all_sheets=False).to_json()
    if not options:
        RememberedReading.objects.filter(user_id=user_id, fingerprint=fingerprint).delete()
    elif fingerprint:
        RememberedReading.objects.update_or_create(
            user_id=user_id,
            fingerprint=fingerprint,
            defaults={"options": options, "corrected_fingerprint": worksheet.fingerprint},
        )
