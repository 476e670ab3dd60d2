"""The rankings: a file a method, listed in `registry`."""
