"""Brings a worksheet into a project: read → plan → apply, and undo. See docs/importing.md."""

from teams.services.importing.apply import import_worksheet

__all__ = ["import_worksheet"]
