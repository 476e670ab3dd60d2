"""Small helpers that every template has."""

from collections.abc import Iterable
from functools import cache
from typing import Any

import segno
from django import template
from django.apps import apps
from django.template.context import RequestContext
from django.utils.html import format_html
from django.utils.safestring import SafeString
from django.utils.translation import gettext

from teams.common.icons import ICONS
from teams.projects.changes import as_text
from teams.projects.history import in_users_language
from teams.projects.models import Event
from teams.projects.navigation import Group, project_navigation, site_navigation
from teams.rating.models import Confidence
from teams.worksheets.headers.title import TITLE_LABELS

register = template.Library()


@register.filter
def level(value: float | None) -> str:
    """A level as people write it: 8, 3.6, or a dash."""
    return "–" if value is None or value == "" else f"{round(value, 2):g}"


@register.filter
def figure(value: float | None) -> str:
    """A calculated number, with enough digits to tell neighbours apart."""
    if value is None or value != value:
        return "–"
    # Binary arithmetic leaves 49.99999999999999 of 50, and 1e-17 of 0.
    value = round(value, 14) and float(f"{value:.12g}")
    if value == int(value):
        return str(int(value)).replace("-", "−")
    text = f"{value:.1f}" if abs(value) >= 100 else f"{value:.2f}" if abs(value) >= 10 else f"{value:.4f}"
    return (f"{value:.2e}" if abs(value) < 0.0005 else text).replace("-", "−")


@register.filter
def confidence_label(code: str) -> str:
    return str(Confidence(code).label)


@register.filter
def percent(share: float | None) -> str:
    return "–" if share is None else f"{share:.0%}"


@register.filter
def field_words(subject: str) -> str:
    """History stores a field by its name, such as `due_on`. Any other subject is shown as it is."""
    if (label := _field_labels().get(subject)) is None:
        return subject
    return subject.replace("_", " ") if str(label) == as_text(label) else str(label)


@cache
def _field_labels() -> dict[str, Any]:
    """Where several models have a field of one name, a label that can be translated wins."""
    fields = [field for model in apps.get_models() for field in model._meta.fields]
    return {f.name: f.verbose_name for f in sorted(fields, key=lambda f: not isinstance(f.verbose_name, str))}


@register.filter
def translated_events(events: Iterable[Event]) -> list[Event]:
    return list(map(in_users_language, events))


@register.filter
def title_label(label: str) -> str:
    """A label of the title block. Those that a file brought stay as they are."""
    return gettext(label) if label in TITLE_LABELS.values() else label


@register.filter
def get(mapping: Any, key: Any) -> Any:
    return mapping.get(key) if mapping else None


@register.simple_tag(takes_context=True)
def navigation(context: RequestContext) -> list[Group]:
    match = context.request.resolver_match
    route = (match and match.url_name) or ""
    if member := getattr(context.request, "member", None):
        return project_navigation(member, route, context.get("pin") or "")
    return site_navigation(context["user"], route)


@register.simple_tag
def icon(name: str) -> SafeString:
    """A decoration. It needs a label beside it."""
    return format_html(
        '<svg class="icon" viewBox="0 0 16 16" aria-hidden="true"><path d="{}"/></svg>', ICONS[name]
    )


@register.simple_tag(takes_context=True)
def sort_head(
    context: RequestContext, key: str, label: str, classes: str = "", title: str = ""
) -> SafeString:
    """A column head that sorts by `key`, and the other way round once it does."""
    current, query = context["sort"], context.request.GET.copy()
    query["sort"] = f"-{key}" if current == key else key
    query.pop("page", None)
    direction = {key: "ascending", f"-{key}": "descending"}.get(current)
    state = format_html(' aria-sort="{}"', direction) if direction else ""
    markup = '<th scope="col" class="{}"{}><a href="?{}#methods" title="{}">{}</a></th>'
    return format_html(markup, classes, state, query.urlencode(), title or label, label)


@register.filter
def translated(text: str) -> str:
    """For text that was marked where it was written. Unlike the tag, it leaves a per cent sign alone."""
    return gettext(text) if text else ""


@register.simple_tag
def qr_code(address: str, label: str) -> SafeString:
    source = segno.make(address, error="m").svg_data_uri(border=3, light="#fff", omitsize=True)
    return format_html('<img class="qr" src="{}" alt="{}">', source, label)
