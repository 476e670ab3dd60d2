"""The structure that an import makes of merged cells, numbered steps and several sheets."""

import pytest
from django.urls import reverse

from analysis.exports.formats import write
from analysis.exports.from_project import current_document
from teams.fmea.severity import own_severities
from teams.models import Effect, Project
from tests.importing.support import Preview, imported
from tests.importing.test_linked import FORM, departures, everything, severities, undo
from tests.support.cast import client_of
from tests.worksheets.files import SAMPLES
from tests.worksheets.test_shapes import MORE

LISTS = (MORE / "effects-and-causes-out-of-step.xlsx").read_bytes()


def effects(project):
    levels = own_severities(project)
    return {effect.name: levels.get(effect.pk) for effect in Effect.objects.filter(project=project)}


def test_each_listed_effect_has_its_own_severity(actor):
    project, empty = actor.project, everything(actor.project)
    job = imported(actor, LISTS, link=True)
    expected = {"Jam spoils": 8, "Sticky carton": 4, "Short weight sold": 5, "Shop returns the case": 3}
    assert (effects(project), project.failures.count(), departures(project)) == (expected, 3, [])
    assert list(severities(project).values()) == [8, 8, 5, 3]
    undo(actor, job)
    assert everything(project) == empty
    imported(actor, LISTS, link=True)
    assert imported(actor, LISTS).preview["counts"]["unchanged"] == 4


@pytest.mark.parametrize("form", ["csv", "aiag-vda"])
def test_an_export_comes_back_with_separate_effects(actor, form):
    project = actor.project
    job = imported(actor, FORM, link=True)
    content = write(current_document(project.pk), form).content
    undo(actor, job)
    imported(actor, content, link=True)
    assert (effects(project), departures(project)) == ({"Jam": 8, "Noise": 4}, ["A2"])
    assert severities(project) == {"A1": 8, "A2": 4, "A3": 8, "A4": 8}


@pytest.mark.parametrize(("effect", "severity"), [("Jam (S 8)", ""), ("Jam (S 80)", "8")])
def test_a_severity_beside_an_effect_ranks_no_row_and_stays_on_the_scale(actor, effect, severity):
    imported(actor, f"Failure mode,Effect,S,O,D\nLeak,{effect},{severity},4,3", link=True)
    assert list(effects(actor.project)) == [effect]


def test_steps_take_their_numbers(actor):
    content = "Op. no,Process step,Failure mode,S,O,D\n10,Wash,Dirt,8,4,3\n20,Wash,Film,7,2,2\n"
    imported(actor, content, link=True)
    assert list(actor.project.elements.values_list("number", "name")) == [("10", "Wash"), ("20", "Wash")]
    assert imported(actor, content).preview["counts"]["unchanged"] == 2


def test_work_elements_and_functions_join_the_tree(actor):
    empty = everything(actor.project)
    job = imported(actor, (SAMPLES / "aiag-vda.xlsx").read_bytes(), link=True)
    machine = actor.project.modes.get(code="1").work_element
    assert [
        (each.name, each.functions.get().text) for each in (machine, machine.parent, machine.parent.parent)
    ] == [
        ("Machine", "Hold the setting"),
        ("Press bearing", "Meet the drawing"),
        ("Wheel line", "Build a true wheel"),
    ]
    undo(actor, job)
    assert everything(actor.project) == empty


def test_the_browser_reads_every_sheet_unless_told_not_to(actor):
    content = (MORE / "a-sheet-for-each-machine.xlsx").read_bytes()
    Preview.upload(client_of(actor), content, name="line.xlsx").press("apply")
    project = Project.objects.get(name="line")
    assert [each.name for each in project.elements.filter(parent=None)] == ["Capper", "Filler", "Labeller"]
    assert project.kind == "process"
    Preview.upload(client_of(actor), content, actor.project).press("update", all_sheets="").press("apply")
    assert [mode.name for mode in actor.project.modes.all()] == ["Lid not sealed"]


def test_every_line_of_the_title_block_can_be_edited(actor):
    project, client = actor.project, client_of(actor)
    imported(actor, "Customer:,Shop\nPlant:,North\n\nFailure mode,S,O,D\nLeak,8,4,3")
    url = reverse("project-settings", args=[project.pk])
    assert "North</textarea>" in client.get(url).text
    fields = {"name": "Line", "kind": "process", "tolerance": 1}

    def saved(**lines):
        response = client.post(url, fields | lines)
        project.refresh_from_db()
        return response.status_code, project.header

    assert saved() == (302, [["Customer", "Shop"], ["Plant", "North"]])
    assert saved(line2_text="7")[0] == 200
    edits = {"line0_label": "Buyer", "line0_text": "Store", "line1_text": ""}
    assert saved(**edits, line2_label="Part", line2_text="7") == (302, [["Buyer", "Store"], ["Part", "7"]])
