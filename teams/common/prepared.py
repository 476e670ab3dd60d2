"""Queries that are compiled once, for the requests that every expert sends every second.

Building and compiling a small queryset costs several times more than running it.
"""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, TypeVar

from django.db import DEFAULT_DB_ALIAS, connection
from django.db.models import Expression, Model, QuerySet

Row = TypeVar("Row", bound=Model)


class Slot(Expression):
    """Stands for a number or a text that is given by name when the query runs."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.name = name

    def as_sql(self, compiler: Any, connection: Any) -> tuple[str, tuple[Any, ...]]:
        return "%s", (self,)


class Prepared:
    """Wraps a function that builds a `values_list` queryset. Calling it returns the rows."""

    def __init__(self, build: Callable[[], QuerySet[Any, Any]]) -> None:
        self._build = build

    def __call__(self, **values: int | str) -> list[Sequence[Any]]:
        compiler, sql, parameters = self._compiled
        given = [values[each.name] if isinstance(each, Slot) else each for each in parameters]
        if any(isinstance(value, int) and abs(value) >= 2**63 for value in given):
            return []  # An address may hold any number, and SQLite refuses one so large.
        with connection.cursor() as cursor:
            cursor.execute(sql, given)
            return list(compiler.results_iter([cursor.fetchall()]))

    @cached_property
    def _compiled(self) -> tuple[Any, str, Sequence[Any]]:
        compiler = self._build().query.get_compiler(DEFAULT_DB_ALIAS)
        return compiler, *compiler.as_sql()


def columns(model: type[Model], prefix: str = "") -> list[str]:
    """What to select for `instance`."""
    return [prefix + field.attname for field in model._meta.concrete_fields]


def instance(model: type[Row], values: Sequence[Any]) -> Row:
    return model.from_db(DEFAULT_DB_ALIAS, columns(model), values)
