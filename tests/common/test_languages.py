"""A made-up language, "xx", in which every message that xgettext finds in `teams` stands in ⟦brackets⟧."""

import io
import re
import subprocess
import sys
from dataclasses import replace
from datetime import timedelta
from pathlib import Path
from unittest import mock

import openpyxl
import pytest
from django.template import Context, Template
from django.urls import reverse
from django.utils import timezone, translation

from teams.common.errors import RefusedError
from teams.common.validation import check_limit
from teams.erasing.people import erase_person
from teams.fmea.factors import add_factor
from teams.importing import steps, uploads
from teams.importing.models import Import
from teams.jobs import runner
from teams.models import Rating, Round, User
from teams.projects.changes import changing
from teams.projects.members import add_member
from teams.projects.services import create_project
from teams.rating.sheets.reading import upload_rating_sheet
from teams.rating.sheets.writing import write_rating_sheet
from teams.worksheets import ReadOptions, WorksheetError, read_worksheet
from tests.importing.support import CLASSIC, EXPERTS, HEAD, imported, previewed
from tests.support import needs
from tests.support.cast import client_of, make_user

ROOT = Path(__file__).parents[2]
OWNED = "ID,Failure mode,Severity,Occurrence,Detection,Recommended action,Owner\nA1,Leak,8,4,3,Seal,%s\n"
UNTIDY = (
    b"ID,Failure mode,Severty,Occurrence,Detection,RPN,Recommended action,Due date,Colour,\n"
    b"A1,Leak,8,4,3,95,Seal,01/02/2026,Red,Stray\nA1,,9,11,tbd,,,soon,,\nA3,Bend,1,2,3,6\nTotal\n"
)


@pytest.fixture(scope="module")
def catalogue(tmp_path_factory):
    needs.need("gettext", "xgettext")
    folder = tmp_path_factory.mktemp("locale")
    (messages := folder / "xx" / "LC_MESSAGES").mkdir(parents=True)
    keywords = ["-kgettext_noop", "-kgettext_lazy", "-kngettext_lazy:1,2"]
    sources = sorted(ROOT.glob("teams/**/*.py"))
    command = ["xgettext", "--from-code=UTF-8", "--no-wrap", "-o-", *keywords, *sources]
    found = subprocess.run(command, capture_output=True, check=True, encoding="utf-8").stdout
    # The reader looks past brackets, so the words that it must match get others.
    words = {"Very high": "Tiptop", "Cannot judge": "No idea"}
    entries = ['msgid ""\nmsgstr "Content-Type: text/plain; charset=UTF-8\\n"']
    for one, many in re.findall(r'^msgid "(.+)"\n(?:msgid_plural "(.+)"\n)?', found, re.MULTILINE):
        plural = f'msgid_plural "{many}"\nmsgstr[0] "⟦{one}⟧"\nmsgstr[1] "⟦{many}⟧"'
        entries.append(f'msgid "{one}"\n' + (plural if many else f'msgstr "⟦{words.get(one, one)}⟧"'))
    text = "\n\n".join(entries) + "\n"
    subprocess.run(["msgfmt", "-o", messages / "django.mo", "-"], input=text.encode(), check=True)
    return folder


@pytest.fixture(autouse=True)
def _installed(catalogue, settings):
    settings.LOCALE_PATHS = [catalogue]
    settings.LANGUAGES = [("en", "English"), ("xx", "Made up")]


@pytest.fixture
def actor(db):
    return create_project(user=make_user("Facilitator"), name="Pump")


def abroad():
    return translation.override("xx")


def outside_brackets(text):
    while (shorter := re.sub("⟦[^⟦⟧]*⟧", "", text)) != text:
        text = shorter
    return text.strip()


def history(project):
    return list(project.events.values_list("verb", "subject", "before", "after", "note"))


def shown_history(project):
    source = "{% for e in events|translated_events %}{{ e.subject }}|{{ e.after }}|{{ e.note }}\n{% endfor %}"
    return Template(source).render(Context({"events": project.events.all()}))


def test_the_reader_translates_all_it_says_and_nothing_it_reads():
    english = read_worksheet(UNTIDY)
    with abroad():
        other = read_worksheet(UNTIDY)
    assert len(other.warnings) == len(english.warnings) > 8
    for notice in other.warnings:
        assert type(notice.message) is str
        assert outside_brackets(notice.message) == "", notice.message
    assert (other.modes, other.factors) == (english.modes, english.factors)
    assert other.fingerprint == english.fingerprint
    assert [replace(c, doubt="") for c in other.columns] == [replace(c, doubt="") for c in english.columns]


@pytest.mark.parametrize(
    "refused",
    [
        lambda: read_worksheet(b""),
        lambda: read_worksheet(b"%PDF-1.7"),
        lambda: read_worksheet(b"PK\x03\x04"),
        lambda: read_worksheet(b'a,b\n"c,d\ne,f\n'),
        lambda: read_worksheet(b"a,b\n" + b"x" * 33_000),
        lambda: ReadOptions(levels=1),
        lambda: check_limit(3, 2, "experts"),
    ],
)
def test_refusals_are_translated_whole(refused):
    with abroad(), pytest.raises((WorksheetError, RefusedError)) as caught:
        refused()
    assert outside_brackets(str(caught.value)) == ""


def test_the_reader_works_without_django():
    script = (
        "import sys; sys.modules['django'] = None\n"
        "from teams.worksheets import read_worksheet\n"
        f"print(read_worksheet({(HEAD + 'A1,Leak,11,8,3').encode()!r}).warnings[0])"
    )
    said = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True).stdout
    assert said == 'Cell C2: Severity "11" is off the scale of 1 to 10. The failure mode is left unrated.\n'


@pytest.mark.parametrize("anonymous", [False, True])
@pytest.mark.parametrize(("first", "second"), [("xx", "en"), ("en", "xx")])
def test_an_import_is_previewed_in_one_language_and_applied_in_another(db, anonymous, first, second):
    actor = create_project(user=make_user("Facilitator"), name="Pump", anonymous=anonymous)
    again = EXPERTS.replace("Leak", "Drip").replace(",8,", ",7,")
    # The first changes the scales, and the second changes rows and replaces ratings.
    for content in (EXPERTS.replace("Detection", "Detection (1-8)"), again.replace("n\n", "n (1-8)\n")):
        with translation.override(first):
            job = previewed(actor, content)
        assert job.preview["notes"]
        assert all(note.startswith("⟦") == (first == "xx") for note in job.preview["notes"])
        with translation.override(second):
            uploads.apply(job)
        assert (job.state, job.error, job.language) == ("imported", "", second)
    assert {difference["what"] for difference in job.preview["differences"]} == {"Failure mode"}


def test_an_import_stores_the_same_in_any_language(db):
    ann = make_user("Ann")

    def stored(language):
        actor = create_project(user=ann, name="Pump")
        with translation.override(language):
            imported(actor, "Title:,Gear\n\n" + EXPERTS)
            uploads.undo(imported(actor, HEAD + "B1,Bend,1,2,3\n"), user=actor.user)
        return history(actor.project), actor.project.header, [m.name for m in actor.project.members.all()]

    events, header, names = stored("xx")
    assert (events, header, names) == stored("en")
    assert header == [["Title", "Gear"]]
    assert "Ann (from a file)" in names


def test_pages_translate_what_was_stored(actor):
    imported(actor, CLASSIC + "A3,Round 2,1,1,1\n")
    job = previewed(actor, CLASSIC.replace("Leak", "Cause"))
    with abroad():
        lines = shown_history(actor.project)
        page = client_of(actor).get(reverse("import-page", args=[job.pk]), HTTP_ACCEPT_LANGUAGE="xx")
        words = Template("{{ 'due_on'|field_words }} {{ 'Title'|title_label }} {{ 'Cause'|title_label }}")
        assert words.render(Context()) == "⟦due date⟧ ⟦Title⟧ Cause"
    assert "⟦3 failure modes added, 0 changed⟧" in lines
    assert "|Round 2|" in lines
    [difference] = page.context["page"]
    assert (difference["what"], difference["after"]) == ("⟦Failure mode⟧", "Cause")
    assert "⟦Severity rating⟧" in page.text


@pytest.mark.parametrize(("written", "uploaded"), [("xx", "en"), ("en", "xx")])
def test_a_rating_sheet_is_read_in_the_language_it_was_written_in(cast, written, uploaded):
    round = cast.open_round()
    with translation.override(written):
        book = openpyxl.load_workbook(io.BytesIO(write_rating_sheet(round)))
        confidence = translation.gettext("Very high")
    sheet, criteria = book.worksheets
    columns = {cell.value: cell.column for cell in sheet[1]}
    for marker, text in (("level:S", "7"), ("confidence:S", confidence), ("level:O", criteria["A12"].value)):
        sheet.cell(6, columns[marker], text)
    book.save(file := io.BytesIO())
    with translation.override(uploaded):
        upload_rating_sheet(actor=cast.facilitator, round=round, content=file.getvalue(), name="Di")
    answers = Rating.objects.values_list("factor__key", "level", "confidence")
    assert set(answers) == {("S", 7, "VH"), ("O", None, "")}
    assert history(cast.project)[0] == ("Uploaded a rating sheet", "Di", "", "2 answers", "Round 1")
    with abroad():
        assert "Di|⟦2 answers⟧|⟦Round 1⟧" in shown_history(cast.project)


@pytest.mark.parametrize(("imports", "erases"), [("xx", "en"), ("en", "xx")])
def test_erasing_finds_a_name_whatever_the_languages(actor, imports, erases):
    admin = User.objects.create_superuser("admin", name="Admin")
    member = add_member(actor=actor, name="Zed Quill", user=make_user("Zed Quill"))
    with translation.override(imports):
        imported(actor, OWNED % "Quality")
        job = imported(actor, OWNED % "Zed Quill")
    with translation.override(erases):
        erase_person(actor=admin, user=member.user, name="Zed Quill")
    job.refresh_from_db()
    assert [difference["after"] for difference in job.preview["differences"]] == ["Erased person 1"]


@pytest.mark.parametrize("name", ["Detection", "⟦Detection⟧"])
def test_a_standard_factor_gets_its_key_by_either_name(db, name):
    actor = create_project(user=make_user("Facilitator"), name="Pump", factors={"S": 10})
    with abroad():
        assert add_factor(actor=actor, name=name).key == "D"


def test_a_job_that_crashes_says_so_in_its_own_language(actor):
    job = previewed(actor, CLASSIC)
    Import.objects.update(status="queued", language="xx")
    with mock.patch.object(steps, "_read", side_effect=ZeroDivisionError):
        runner.run_waiting(Import)
    job.refresh_from_db()
    assert job.error.startswith("⟦An unexpected error")


def test_the_sweeper_fails_a_job_in_its_own_language(actor):
    job = previewed(actor, CLASSIC)
    long_ago = timezone.now() - timedelta(hours=1)
    Import.objects.update(status="running", language="xx", attempts=runner.MAX_ATTEMPTS, seen_at=long_ago)
    runner.sweep()
    job.refresh_from_db()
    assert job.error.startswith("⟦The worker stopped")


def test_a_rounds_lines_in_the_history_are_stored_in_english(cast):
    with abroad(), changing(cast.facilitator) as change:
        change.record("Opened a round", Round(number=3))
    assert history(cast.project)[0][:2] == ("Opened a round", "Round 3")
    with abroad():
        assert shown_history(cast.project).startswith("⟦Round 3⟧|")
