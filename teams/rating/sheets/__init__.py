"""Rating sheets, for an expert with no access to the server. See docs/importing.md."""
