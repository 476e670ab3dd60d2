"""The numerical engine: ratings in, rankings and their working out. NumPy and SciPy only."""

# Stored with every run. Raise it whenever a change can alter a score.
ENGINE_VERSION = "1"
