"""From a table to failure modes with their ratings and actions."""
