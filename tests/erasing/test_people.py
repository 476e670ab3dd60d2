import io
from dataclasses import replace

import openpyxl
import pytest
from django.test import Client
from django.urls import reverse

from analysis.exports.formats import FORMATS
from analysis.exports.services import download, request_export
from analysis.project_file.reading import read_project_file
from analysis.project_file.services import finished_file, start_writing
from analysis.revisions.services import issue_revision
from analysis.revisions.storage import load
from analysis.runs.services import request_run
from analysis.runs.settings import update_settings
from teams.actions.services import add_action, update_action
from teams.common.uploads import Upload
from teams.erasing.people import erase_person, namesakes
from teams.fmea.factors import set_factor_weights
from teams.importing import uploads
from teams.models import Rating, Role, User
from teams.projects.invitations import invite, join
from teams.projects.members import add_member, remove_member, restore_member, set_expert_weight, update_member
from teams.projects.services import archive_project, update_project
from teams.rating.sheets.reading import upload_rating_sheet
from teams.rating.sheets.writing import write_rating_sheet
from tests.access.full_project import text_of
from tests.accounts.people import is_signed_in, sign_in
from tests.erasing.searching import places_of, unpacked
from tests.importing.support import imported, previewed
from tests.support.cast import client_of, make_user

OWNERS = (
    "ID,Failure mode,Severity,Occurrence,Detection,Recommended action,Responsible\nX1,Rust,3,3,3,Paint,%s\n"
)
BY_ROW = (
    "ID,Failure mode,Expert,Severity,Occurrence,Detection\n"
    "Y1,Dent,Ida Quill,8,4,3\nY1,Dent,Bo,6,4,3\nY2,Wear,Ida Quill,9,dunno really,7\nY2,Wear,Bo,9,3,7\n"
)


def filled_sheet(round):
    book, content = openpyxl.load_workbook(io.BytesIO(write_rating_sheet(round))), io.BytesIO()
    sheet = book.worksheets[0]
    cells = [cell for row in sheet.iter_rows() for cell in row]
    row = next(cell.row for cell in cells if cell.value == "Seal leaks")
    sheet.cell(row, next(cell.column for cell in cells if str(cell.value).startswith("Severity")), 7)
    book.save(content)
    return content.getvalue()


def rename(cast, member, name):
    update_member(actor=cast.facilitator, member=member, name=name)


def erase(administrator, user, **more):
    erase_person(actor=administrator, user=user, name=str(user), **more)


def figures(archive):
    """Its contents alone, since it also holds the time of packing."""
    return list(unpacked(bytes(archive)))[1:]


def history(project):
    return list(project.events.order_by("pk").values_list("verb", "subject", "before", "after", "note"))


@pytest.fixture
def ida(cast):
    """An expert and facilitator whose every name has "Quill" in it, wherever a name can be stored."""
    actor, member = cast.facilitator, cast.experts[0]
    User.objects.filter(pk=member.user_id).update(
        name="Ida Quill", username="iquill", email="quill@example.com"
    )
    member.user.refresh_from_db()
    rename(cast, member, "Ida Quillon")
    update_member(actor=actor, member=member, role=Role.FACILITATOR, rates=True)
    update_settings(actor=actor, expert_source="points")
    cast.rate_everything()
    round = cast.open_round()
    upload_rating_sheet(actor=actor, round=round, content=filled_sheet(round), expert=member)
    cast.reveal()
    cast.rank()
    action = add_action(actor=actor, mode=cast.modes[0], text="Harden the shaft", owner=member)
    issue_revision(actor=member, note="First issue")
    rename(cast, member, "Ida Quill")
    remove_member(actor=actor, member=member)
    restore_member(actor=actor, member=member)
    invite(actor=actor, member=member)
    set_expert_weight(actor=actor, member=member, weight=2, profile={})
    update_action(actor=actor, action=action, owner=None, owner_name="quill@example.com")
    update_project(actor=actor, header=[["Core team", "Bo; IDA QUILL (Design)"]])
    imported(actor, OWNERS % "Ida Quill / Bo")
    imported(actor, OWNERS % "Bo")
    imported(actor, BY_ROW)
    imported(member, OWNERS % "Ida Quill")
    previewed(actor, BY_ROW)
    uploads.start_import(user=actor.user, project=None, upload=Upload("new.csv", BY_ROW.encode()))
    cast.rank()
    issue_revision(actor=actor, note="Second issue")
    request_export(actor=actor, format="xlsx")
    start_writing(actor=actor, all_runs=True)
    sign_in("IQuill", "wrong")
    sign_in("quill@example.com", "wrong")
    return member


def test_the_name_goes_from_every_column_and_every_file_and_no_figure_changes(cast, ida, administrator):
    actor, project, browser = cast.facilitator, cast.project, client_of(ida)
    assert places_of("quill") >= {
        *("user.name", "user.username", "user.email", "member.name", "accessattempt.username"),
        *("event.subject", "event.before", "event.after", "event.note", "action.owner_name"),
        *("project.header", "failuremode.extra", "import.content", "import.preview", "import.journal"),
        *("run.snapshot", "revision.issued_by", "revision.content", "export.content", "transfer.content"),
    }
    ratings, ranked = list(Rating.objects.order_by("pk").values()), cast.rank()
    results, issued = bytes(ranked.results), [load(each.content) for each in project.revisions.all()]

    address = reverse("user-erase", args=[ida.user_id])
    assert "Ida Quill (from a file)" in client_of(administrator).get(address).text
    reply = client_of(administrator).post(address, {"name": "Ida Quill", "namesakes_in": project.pk})
    assert reply.url == "/users/"

    assert places_of("quill") == set()
    assert not is_signed_in(browser)
    assert list(Rating.objects.order_by("pk").values()) == ratings
    assert cast.rank() == ranked
    request_run(project)
    assert figures(cast.rank().results) == figures(results)
    for before, revision in zip(issued, project.revisions.all(), strict=True):
        after = load(revision.content, with_working=True)
        assert figures(after.ranking.to_bytes()) == figures(before.ranking.to_bytes())
        assert (after.ranking.snapshot.ratings == before.ranking.snapshot.ratings).all()
        assert ("Erased person 1", 7) in [
            (r.expert, r.level) for r in after.modes[0].ratings_by_factor()["S"]
        ]
        assert after.working
    first = project.revisions.get(number=1)
    assert first.issued_by == "Erased person 1"
    project.refresh_from_db()
    assert project.header == [["Core team", "Bo; Erased person 1 (Design)"]]
    for format in FORMATS:
        for source in ({}, {"revision": first}, {"run": project.runs.last()}):
            assert (
                "quill" not in text_of(download(request_export(actor=actor, format=format, **source))).lower()
            )
    read_project_file(user=actor.user, upload=finished_file(start_writing(actor=actor, all_runs=True)))
    assert places_of("quill") == set()
    for page in (cast.url("history"), *(reverse("import-page", args=[j.pk]) for j in project.imports.all())):
        assert client_of(actor).get(page).status_code == 200


@pytest.mark.parametrize(
    "word", ["Seal", "Seal leaks", "Pump", "Severity", "S", "expert", "Equal", "a", ".*"]
)
def test_a_name_that_is_also_a_word_leaves_the_fmea_as_it_was(cast, administrator, word):
    actor, member, project = cast.facilitator, cast.experts[0], cast.project
    update_project(actor=actor, header=[["Item", word]])
    add_action(actor=actor, mode=cast.modes[0], text=word, evidence=word, owner_name=f"{word} workshop")
    set_factor_weights(actor=actor, weights={"S": 2})
    update_settings(actor=actor, expert_source="points")
    invite(actor=actor)
    untouched = [event for event in history(project) if "Designer" not in event]
    rename(cast, member, word)
    User.objects.filter(pk=member.user_id).update(name=word)
    cast.rate_everything()
    cast.rank(sensitivity=False)
    before = load(issue_revision(actor=actor, note=word).content)

    erase(administrator, User.objects.get(pk=member.user_id))

    after = load(project.revisions.get().content)
    assert [replace(m, ratings=[]) for m in after.modes] == [replace(m, ratings=[]) for m in before.modes]
    assert (after.name, after.facts, after.scales) == (before.name, before.facts, before.scales)
    assert after.ranking.snapshot.notes == [
        "The points table has no line for Erased person 1, Operator, Inspector. Equal weights stand in."
    ]
    assert [event for event in untouched if event not in history(project)] == []
    assert cast.modes[0].actions.values_list("text", "owner_name").get() == (word, f"{word} workshop")
    assert project.revisions.get().note == word


def test_someone_who_had_the_name_before_or_has_it_now_keeps_it(cast, administrator):
    actor, (gone, earlier, later) = cast.facilitator, cast.experts
    cast.rate_everything()
    for member in (earlier, gone, later):
        old = member.name
        rename(cast, member, "Lee")
        issue_revision(actor=actor, note="Issue")
        if member is not later:
            rename(cast, member, old)
    rename(cast, cast.viewer, "Lee, Ann")
    action = add_action(actor=actor, mode=cast.modes[0], text="Test", owner_name="Lee, Ann")
    elsewhere = add_member(actor=cast.outsider, name="Designer", user=make_user("Another designer"))

    erase(administrator, gone.user)

    teams = [[p.name for p in load(r.content).team[1:4]] for r in cast.project.revisions.order_by("number")]
    assert teams == [
        ["Erased person 1", "Lee", "Inspector"],
        ["Erased person 1", "Operator", "Inspector"],
        ["Erased person 1", "Operator", "Lee"],
    ]
    assert [event[2:4] for event in history(cast.project) if event[1] == "name"] == [
        ("Operator", "Lee"),
        ("Lee", "Operator"),
        *[("Erased person 1", "Erased person 1")] * 2,
        ("Inspector", "Lee"),
        ("Viewer", "Lee, Ann"),
    ]
    action.refresh_from_db(), elsewhere.refresh_from_db()
    assert (action.owner_name, elsewhere.name) == ("Lee, Ann", "Designer")


@pytest.mark.parametrize("is_the_same", [False, True])
def test_a_namesake_without_an_account_is_erased_only_if_the_administrator_says_so(
    cast, administrator, is_the_same
):
    imported(cast.outsider, BY_ROW)
    imported(cast.facilitator, OWNERS % "Ida Quill")
    user = make_user("Ida Quill")
    found = namesakes(user)
    assert found == {cast.project: ["Ida Quill"], cast.outsider.project: ["Ida Quill"]}
    erase(administrator, user, namesakes_in=[project.pk for project in found if is_the_same])
    places = places_of("quill")
    assert places == set() if is_the_same else places >= {"member.name", "action.owner_name"}


def test_a_guest_goes_from_an_archived_project_with_the_account_of_their_lost_device(cast, administrator):
    actor = cast.facilitator
    member = join(invitation=invite(actor=actor), user=None, name="Ida Quill")
    member = join(invitation=invite(actor=actor, member=member), user=None)
    archive_project(actor=actor)
    erase(administrator, cast.viewer.user)
    erase(administrator, member.user)
    assert places_of("quill") == set()
    signature = f"Administrator (#{administrator.pk})"
    assert history(cast.project)[-1] == ("Erased a person", "Erased person 2", "", "", signature)

    erase(User.objects.create_user("second", name="Second", is_superuser=True), administrator)
    assert history(cast.project)[-1][-1] == signature.replace("Administrator", "Erased person")


def test_a_wrong_name_or_ones_own_erases_nobody(cast, administrator):
    browser, count = client_of(administrator), User.objects.count()
    for user, name, refusal in (
        (cast.viewer.user, "Designer", "nothing was erased"),
        (administrator, "Administrator", "cannot erase yourself"),
    ):
        assert refusal in browser.post(reverse("user-erase", args=[user.pk]), {"name": name}).text
    Client().post(reverse("user-erase", args=[cast.viewer.user_id]), {"name": "Viewer"})
    assert User.objects.filter(is_active=True).count() == count
