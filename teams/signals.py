"""How `teams` tells the apps above it what happened. Both are sent inside the change's transaction."""

from django.dispatch import Signal

# With `project`: something that rankings read has changed.
inputs_changed = Signal()

# With `round` and `by`.
round_revealed = Signal()
