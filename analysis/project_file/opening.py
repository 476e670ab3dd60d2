"""From a project file's bytes to its tables, within the limits."""

import gzip
import io
import json
import zlib
from typing import Any

from django.utils.translation import gettext as _

from analysis.project_file.tables import FORMAT, PROJECT_FILE_FORMAT, TABLES, Table
from analysis.reliability.services import MAX_COMPONENTS, MAX_SYSTEMS
from analysis.results.codecs import NewerFormatError
from teams.common.errors import RefusedError
from teams.common.limits import MAX_EXPERTS, MAX_FACTORS, MAX_MODES, MAX_RATINGS, MAX_UNPACKED_BYTES
from teams.common.validation import check_limit
from teams.worksheets.formats.cells import storable
from teams.worksheets.notices import quoted

# Parsed JSON takes many times its size in memory. These leave room for MAX_RATINGS.
_MOST_CONTAINERS = 2 * MAX_RATINGS
_MOST_VALUES = 12 * MAX_RATINGS


def damaged(place: str, cause: object) -> RefusedError:
    message = _("The project file is damaged. %(place)s: %(cause)s. Nothing was imported.")
    return RefusedError(message % {"place": place, "cause": storable(str(cause)).rstrip(".")}, field="file")


def open_project_file(content: bytes, *, limited: bool = True) -> dict[str, Any]:
    """The document, with every table present and of the right shape."""
    document = _parsed(_unzipped(content, limited), limited)
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise _not_a_project_file()
    try:
        tables = document["tables"] = PROJECT_FILE_FORMAT.upgraded(
            document.get("tables"), document.get("version")
        )
    except NewerFormatError as error:
        raise RefusedError(error.message, field="file") from None
    except ValueError as error:
        raise damaged("version", error) from None
    except (LookupError, TypeError, AttributeError):  # An upgrade takes the tables' shape for granted.
        raise damaged("tables", _("a value has the wrong form")) from None
    if not isinstance(tables, dict):
        raise damaged("tables", _("an object is expected"))
    for name in tables.keys() - {table.name for table in TABLES}:
        raise damaged(quoted(name), _("there is no such table"))
    for table in TABLES:
        _check_shape(table, tables.get(table.name))
    if len(tables["project"]["rows"]) != 1:
        raise damaged("project", _("one row is expected"))
    _check_limits(tables)
    return document


def _unzipped(content: bytes, limited: bool) -> bytes:
    if not content.startswith(b"\x1f\x8b"):
        return content
    try:
        unpacked = gzip.GzipFile(fileobj=io.BytesIO(content)).read(MAX_UNPACKED_BYTES + 1 if limited else -1)
    except (OSError, EOFError, zlib.error):
        raise damaged("gzip", _("it cannot be unpacked")) from None
    if limited and len(unpacked) > MAX_UNPACKED_BYTES:
        message = _("The file unpacks to more than the limit of %d MB.")
        raise RefusedError(message % (MAX_UNPACKED_BYTES >> 20), field="file")
    return unpacked


def _parsed(content: bytes, limited: bool) -> Any:
    if FORMAT.encode() not in content:
        raise _not_a_project_file()
    containers, values = content.count(b"[") + content.count(b"{"), content.count(b",")
    if limited and (containers > _MOST_CONTAINERS or values > _MOST_VALUES):
        message = _("The file holds more than the limit of %(rows)s rows or %(values)s values.")
        raise RefusedError(
            message % {"rows": f"{_MOST_CONTAINERS:,}", "values": f"{_MOST_VALUES:,}"}, field="file"
        )
    try:
        return json.loads(content)
    except json.JSONDecodeError as error:
        place = _("Line %(line)d") % {"line": error.lineno}
        raise damaged(place, _("it is cut short, or not valid JSON")) from None
    except (ValueError, RecursionError):
        raise damaged("JSON", _("it cannot be read")) from None


def _not_a_project_file() -> RefusedError:
    message = _("This is not a project file of fmeaweb. To import a worksheet, choose “Start from a file”.")
    return RefusedError(message, field="file")


def _check_shape(table: Table, stored: Any) -> None:
    if not isinstance(stored, dict) or not all(
        isinstance(stored.get(key), list) for key in ("columns", "rows")
    ):
        raise damaged(table.name, _("the table is missing, or has no columns and rows"))
    columns = stored["columns"]
    for name in columns:
        if name not in table.columns or columns.count(name) > 1:
            raise damaged(table.name, _("the column %s is unknown or repeated") % quoted(str(name)))
    for name in table.columns:
        field = table.field_of(name)
        if name not in columns and (field.primary_key or not (field.has_default() or field.blank)):
            raise damaged(table.name, _("the column %s is missing") % quoted(name))
    for number, row in enumerate(stored["rows"], start=1):
        if type(row) is not list or len(row) != len(columns):
            place = _("%(table)s, row %(row)d") % {"table": table.name, "row": number}
            raise damaged(place, _("a list of %d values is expected") % len(columns))


def _check_limits(tables: dict[str, Any]) -> None:
    def count(name: str, **wanted: Any) -> int:
        columns, rows = tables[name]["columns"], tables[name]["rows"]
        places = [(columns.index(column), value) for column, value in wanted.items() if column in columns]
        return sum(all(row[at] == value for at, value in places) for row in rows) if places else len(rows)

    check_limit(count("factors"), MAX_FACTORS, "factors")
    check_limit(count("modes", archived_at=None, is_effect=False), MAX_MODES, "failure modes")
    parts = [count(name, archived_at=None) for name in ("elements", "functions", "failures")]
    effects = count("modes", archived_at=None) - count("modes", archived_at=None, is_effect=False)
    check_limit(max(*parts, effects), 3 * MAX_MODES, "parts of one kind")
    check_limit(count("members", removed_at=None, rates=True), MAX_EXPERTS, "experts")
    check_limit(count("ratings"), MAX_RATINGS, "ratings")
    check_limit(count("components", archived_at=None), MAX_COMPONENTS, "components")
    check_limit(count("systems", archived_at=None), MAX_SYSTEMS, "systems")
