"""Every page in a pseudo-language. Plain letters that are left there can never be translated."""

import re
from collections import defaultdict

import pytest
from django.template import Context, Template
from django.template.base import tag_re
from django.utils import translation

from teams.models import User
from tests.access.full_project import WORKSHEET, FullProject, undone
from tests.access.table import AUDIENCES, RULES
from tests.languages import pseudo
from tests.languages.reading import texts_of
from tests.support.cast import MODES, Cast, client_of, make_user

PAGES = [route for route, method in RULES if method == "GET" and not re.match("api-(?!docs)", route)]
# Downloads, and what the scripts ask for.
NOT_HTML = {
    *("healthz", "script-catalog", "pulse", "worksheet-rows", "rate-sheet", "occurrence-evidence"),
    *("export-file", "rating-sheet"),
}
# What the people of the full project typed, besides their names.
TYPED = [
    *MODES,
    *("Pump", "Sibling", "Winch", "Bearing", "Drive line", "Script", "First issue", "Hose bursts"),
    *("Harden the shaft", "The seal guards the brake", "valve.csv", "Valve sticks"),
    *("Drive", "Turn the impeller", "Line floods", "FE1", "FM4", "Coupling slips", "Loose key"),
    "pump.fmeaweb.json",
]
# These are ordinary words too, so they pass only on the page that shows the uploaded file.
HEADERS = WORKSHEET.decode().splitlines()[0].split(",")
# The same in every language. So is a single letter, which is a symbol or a factor's key.
NAMES = ["fmeaweb", "CSV", "II"]  # the last is a class of MIL-STD-1629A


def unmarked(html, own=()):
    known = "|".join(map(re.escape, sorted([*own, *NAMES], key=len, reverse=True)))
    return [text for text in texts_of(html) if re.search("[A-Za-z]{2}", re.sub(rf"\b({known})\b", "", text))]


@pytest.fixture(scope="module")
def catalogue(tmp_path_factory):
    folder = tmp_path_factory.mktemp("locale")
    pseudo.write_catalogue(folder)
    return folder


@pytest.fixture
def in_pseudo_language(settings, catalogue):
    settings.LOCALE_PATHS = [catalogue]
    settings.LANGUAGES = [(pseudo.LANGUAGE, "Pseudo")]
    settings.LANGUAGE_CODE = pseudo.LANGUAGE
    with translation.override(pseudo.LANGUAGE):
        yield


def replies(project, administrator, route):
    """A route as each kind of reader gets it. An expert is asked even where the answer is a refusal."""
    audience = RULES[route, "GET"]
    roles = ["expert", *(role for role in ("facilitator", "visitor") if role in AUDIENCES[audience])]
    if audience == "nobody":
        roles = ["visitor"]
    for address in project.addresses(route):
        clients = [project.client(role) for role in roles]
        if audience == "administrators":
            clients.append(client_of(administrator))
        for client in clients:
            with undone():
                reply = client.get(address, follow=True)
            yield reply


def is_sent_to_sign_in(reply):
    return any("?next=" in address for address, _status in reply.redirect_chain)


@pytest.mark.walk
def test_every_page_is_translated(db, settings, in_pseudo_language):
    settings.OPEN_REGISTRATION = True
    project = FullProject(Cast.assemble())
    administrator = make_user("Root")
    User.objects.filter(pk=administrator.pk).update(is_superuser=True)
    own = [*TYPED, *(mode.code for mode in project.cast.modes)]
    own.append(f"http://testserver{project.links['join']}".rstrip("/"))
    own += [name for names in User.objects.values_list("name", "username") for name in names]
    found, shown = defaultdict(set), set()
    for route in PAGES:
        for reply in replies(project, administrator, route):
            if reply.get("Content-Type", "").startswith("text/html"):
                if reply.status_code == 200 and not is_sent_to_sign_in(reply):
                    shown.add(route)
                for text in unmarked(
                    reply.content.decode(), own + HEADERS if route == "import-page" else own
                ):
                    found[text].add(route)
    places = [f"{text!r} on {', '.join(sorted(routes)[:3])}" for text, routes in found.items()]
    assert set(PAGES) - shown == NOT_HTML
    assert not places, "\n".join(["Not marked for translation:", *places])


def test_no_branch_of_a_template_has_unmarked_text():
    """The walk sees only the branches that its project takes."""
    hidden = r"(?s){% (blocktranslate|comment)\b.*?{% end\1 %}|{% block main_class %}.*?{% endblock %}"
    found = {
        str(path.relative_to(pseudo.ROOT)): unmarked(tag_re.sub(" ", re.sub(hidden, " ", path.read_text())))
        for path in (pseudo.ROOT / "templates").rglob("*.html")
    }
    assert found
    assert {path: texts for path, texts in found.items() if texts} == {}


def test_unmarked_text_is_told_from_marked_text_and_from_a_users_own(in_pseudo_language):
    page = Template(
        """<h1 title="Hint">{% translate "Results" %} Pump</h1><input placeholder="Type"><code>ls</code>
        <p>Pumps</p><p>{% blocktranslate %}Round {{ number }}{% endblocktranslate %}</p>"""
    ).render(Context({"number": "one"}))
    assert unmarked(page, ["Pump"]) == ["Hint", "Type", "Pumps", "Ⓡⓞⓤⓝⓓ one"]
