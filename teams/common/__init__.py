"""What every subject shares. Nothing here knows a project."""
