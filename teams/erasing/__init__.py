"""Erasing a project or a person for good. docs/erasing.md says what is reached."""
