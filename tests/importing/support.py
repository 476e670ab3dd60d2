"""Uploading as a user would, and looking at what a project holds."""

import re
from html.parser import HTMLParser

from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from teams.common.uploads import Upload
from teams.importing import uploads
from teams.models import Action, AgreedValue, Rating, RoundItem

HEAD = "ID,Failure mode,Severity,Occurrence,Detection\n"
CLASSIC = HEAD + "A1,Leak,8,4,3\nA2,Crack,9,2,7\n"
EXPERTS = (
    "ID,Failure mode,Expert,Severity,Occurrence,Detection\n"
    "A1,Leak,Ann,8,4,3\nA1,Leak,Bo,6,4,3\nA2,Crack,Ann,9,2,7\nA2,Crack,Bo,9,3,7\n"
)


def as_bytes(content):
    return content.encode() if isinstance(content, str) else content


def file_of(content, name="sheet.csv"):
    return SimpleUploadedFile(name, as_bytes(content))


def previewed(actor, content, **options):
    upload = Upload("sheet.csv", as_bytes(content))
    return uploads.start_import(user=actor.user, project=actor.project, upload=upload, options=options)


def imported(actor, content, **options):
    job = previewed(actor, content, **options)
    uploads.apply(job)
    assert job.state == "imported", job.error
    actor.project.refresh_from_db()
    return job


def errors(job):
    return " ".join(error["message"] for error in job.preview["errors"])


def agreed(project):
    """Each mode's agreed levels, in the order of the factors."""
    values = AgreedValue.objects.filter(mode__project=project).order_by("factor__position")
    return {mode.code: [v.level for v in values if v.mode_id == mode.pk] for mode in project.modes.all()}


def contents(project):
    """All that an import can touch, apart from the history."""
    project.refresh_from_db()
    of_modes = {"mode__project": project}
    return {
        "header": [project.number, project.scope, project.header],
        "factors": list(project.factors.values("key", "name", "position", "scale", "weight")),
        "members": list(project.members.values()),
        "modes": list(project.modes.values()),
        "agreed": sorted(
            AgreedValue.objects.filter(**of_modes).values_list("mode", "factor", "level", "rationale")
        ),
        "actions": list(Action.objects.filter(**of_modes).values()),
        "rounds": list(project.rounds.values()),
        "items": list(RoundItem.objects.filter(**of_modes).order_by("pk").values()),
        "ratings": list(Rating.objects.filter(**of_modes).order_by("pk").values()),
    }


class Preview(HTMLParser):
    """An import's page, whose form can be sent as a browser would send it."""

    def __init__(self, client, response):
        super().__init__()
        assert response.status_code == 200
        self.client, self.path, self.text = client, response.request["PATH_INFO"], response.text
        self.fields, self.select = {}, None
        self.feed(self.text)

    @classmethod
    def upload(cls, client, content, project=None, name="sheet.csv"):
        url = reverse("import", args=[project.pk]) if project else reverse("import-new")
        return cls(client, client.post(url, {"file": file_of(content, name)}, follow=True))

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        if tag == "input" and (given["type"] != "checkbox" or "checked" in given):
            self.fields[given["name"]] = given.get("value", "on" if given["type"] == "checkbox" else "")
        elif tag == "select":
            self.select = given["name"]
        elif tag == "option" and ("selected" in given or self.select not in self.fields):
            self.fields[self.select] = given["value"]

    def field_for_word(self, word):
        return re.search(rf'<bdi>{word}</bdi><input type="number" name="(\w+)"', self.text)[1]

    def press(self, button, **changes):
        return Preview(
            self.client, self.client.post(self.path, self.fields | changes | {button: ""}, follow=True)
        )
