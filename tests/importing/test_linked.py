"""Importing with links, importing again onto linked rows, and undoing both."""

import pytest

from analysis.exports.formats import write
from analysis.exports.from_project import current_document
from teams.common.errors import ConflictError
from teams.fmea.linking import link_worksheet
from teams.fmea.modes import add_cause
from teams.fmea.structure import update_part
from teams.importing import uploads
from teams.models import Effect, FailureEffect, RowBeforeLinking
from teams.rating.agreed_values import AgreedValueInput, agree
from tests.fmea.linked import cell_of, own_cell
from tests.importing.support import Preview, contents, imported, previewed
from tests.support.cast import client_of

FORM = """ID,Process step,Failure mode,Effect,Cause,Severity,Occurrence,Detection
A1,Press,Bent pin,Jam,Worn die,8,4,3
A2,Press,Bent pin,Noise,Misfeed,4,2,7
A3,Weld,Cold joint,Jam,Low current,8,3,5
A4,Weld,Cold joint,Jam,Dirt,8,6,2
"""
HEAD = "ID,Failure mode,Effect,Cause,Expert,Severity,Occurrence,Detection\n"
RATED = HEAD + "".join(
    f"{code},Leak,Fire,{cause},{expert},{level},3,3\n"
    for code, cause in (("B1", "Wear"), ("B2", "Heat"))
    for expert, level in (("Ann", 9), ("Bo", 7))
)


def severities(project):
    document = current_document(project.pk)
    return {mode.code: document.ranking.team_values(at)["S"] for at, mode in enumerate(document.modes)}


def departures(project):
    return [row.code for row in project.modes.all() if own_cell(row.pk)]


def everything(project):
    tables = (project.elements, project.functions, project.failures, Effect.objects, FailureEffect.objects)
    structure = [list(table.order_by("pk").values()) for table in (*tables, RowBeforeLinking.objects)]
    return contents(project), project.is_linked, structure


def undo(actor, job):
    job.refresh_from_db()
    uploads.undo(job, user=actor.user)
    assert job.state == "undone", job.error


def test_linking_is_an_option_that_changes_no_severity(actor):
    project, empty = actor.project, everything(actor.project)
    flat = imported(actor, FORM)
    assert not project.is_linked
    assert not project.failures.exists()
    undo(actor, flat)
    job = previewed(actor, FORM, link=True)
    grouping = job.preview["grouping"]
    assert (grouping["failures"], grouping["causes"], grouping["effects"]) == (2, 4, 2)
    assert grouping["uneven_failures"] == [{"text": "Bent pin", "levels": [8, 4], "rows": [2, 3]}]
    uploads.apply(job)
    project.refresh_from_db()
    assert (project.is_linked, project.failures.count(), Effect.objects.count()) == (True, 2, 2)
    assert severities(project) == {"A1": 8, "A2": 4, "A3": 8, "A4": 8}
    assert departures(project) == ["A2"]
    undo(actor, job)
    assert everything(project) == empty


@pytest.mark.parametrize("switch", ["on", ""])
def test_the_browser_links_unless_the_switch_is_off(actor, switch):
    page = Preview.upload(client_of(actor), FORM, actor.project)
    assert page.fields["link"] == "on"
    assert "different severities" in page.text
    page.press("apply", link=switch)
    assert actor.project.modes.filter(failure__isnull=not switch).count() == 4


@pytest.mark.parametrize("form", ["original", "csv", "xlsx", "aiag4", "aiag-vda"])
def test_the_same_file_or_an_export_changes_nothing(actor, form):
    imported(actor, FORM, link=True)
    before = everything(actor.project)
    content = FORM if form == "original" else write(current_document(actor.project_id), form).content
    assert imported(actor, content).preview["differences"] == []
    assert everything(actor.project)[2] == before[2]
    assert departures(actor.project) == ["A2"]


@pytest.mark.parametrize(
    ("edits", "levels", "own"),
    [
        ({",8,": ",9,"}, [9, 4, 9, 9], ["A2"]),
        ({"Dirt,8": "Dirt,9"}, [8, 4, 8, 9], ["A2", "A4"]),
        ({"Misfeed,4": "Misfeed,8"}, [8, 8, 8, 8], []),
        ({"Cold joint,Jam": "Cold joint,Crack"}, [8, 4, 8, 8], ["A2"]),
        ({"Cold joint,Jam": "Cold joint,Noise"}, [8, 4, 8, 8], ["A2", "A3", "A4"]),
        ({"A4,Weld,Cold joint": "A4,Paint,Runs", "A1,": "A9,"}, [8, 4, 8, 8, 8], ["A2"]),
    ],
)
def test_an_edited_file_gives_each_row_its_severity_and_is_undone(actor, edits, levels, own):
    project, empty, content = actor.project, everything(actor.project), FORM
    first = imported(actor, FORM, link=True)
    before = everything(project)
    for old, new in edits.items():
        content = content.replace(old, new)
    job = imported(actor, content)
    assert (list(severities(project).values()), departures(project)) == (levels, own)
    assert not project.modes.filter(failure=None).exists()
    undo(actor, job)
    assert everything(project) == before
    undo(actor, first)
    assert everything(project) == empty


@pytest.mark.parametrize(("codes", "own"), [(["B1", "B2"], []), (["B1"], ["B1"])])
def test_one_experts_new_rating_keeps_the_others(actor, codes, own):
    project = actor.project
    imported(actor, RATED, link=True)
    before = everything(project)
    job = imported(actor, HEAD + "".join(f"{code},Leak,,,Ann,3,3,3\n" for code in codes))
    assert [level for _member, level in cell_of(project.modes.get(code="B1"))] == [3, 7]
    assert (severities(project)["B2"], departures(project)) == (8 if own else 5, own)
    undo(actor, job)
    assert everything(project) == before


def test_the_export_of_a_rated_effect_leaves_its_ratings_counting(actor):
    imported(actor, RATED, link=True)
    job = imported(actor, write(current_document(actor.project_id), "csv").content)
    assert "Severity" not in [each["what"] for each in job.preview["differences"]]
    assert not departures(actor.project)
    assert len(own_cell(Effect.objects.get().pk)) == 2


@pytest.mark.parametrize("content", [FORM, RATED], ids=["agreed", "rated"])
@pytest.mark.parametrize("work", ["severity", "rename", "cause", "linking"])
def test_later_work_on_the_structure_prevents_undoing(actor, work, content):
    job = imported(actor, content, link=work != "linking")
    effect = Effect.objects.first()
    {
        "severity": lambda: agree(actor=actor, agreed_values=[AgreedValueInput(effect.pk, "S", 10)]),
        "rename": lambda: update_part(actor=actor, part=effect, viewpoint="end_user"),
        "cause": lambda: add_cause(actor=actor, failure=actor.project.failures.first(), cause="Rust"),
        "linking": lambda: link_worksheet(actor=actor),
    }[work]()
    with pytest.raises(ConflictError, match="cannot be undone"):
        undo(actor, job)
