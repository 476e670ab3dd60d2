"""How far to trust a ranking, and what is worth discussing.

A *row* is an index into `panel.rated`; a *mode* is an original index. Results are frozen dataclasses of
plain values, ready for `dataclasses.asdict` and JSON.
"""
