"""Brings a worksheet into a project: read → plan → apply, and undo. See docs/importing.md."""
