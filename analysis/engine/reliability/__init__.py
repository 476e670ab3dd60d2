"""Fuzzy reliability: from triangular failure rates to systems and criticality. See docs/reliability.md."""
