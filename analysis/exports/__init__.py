"""Everything that leaves as a file: document → lines → sheets → XLSX, CSV or PDF. Needs no database."""
