"""How `teams` tells the apps above it what happened. Each is sent inside the change's transaction."""

from django.dispatch import Signal

# With `project`: something that rankings read has changed.
inputs_changed = Signal()

# With `round` and `by`.
round_revealed = Signal()

# With `project` and `names`, a NameHistory: take these names out of whatever is stored for the project.
person_erased = Signal()
