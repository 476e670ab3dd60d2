"""Numbered issues of the whole FMEA, and what changed between them."""
