"""The engine's errors."""


class InputError(ValueError):
    """Input that cannot be used. `str(error)` names the place and the cause.

    To translate it, take `gettext(error.template) % error.values`.
    """

    def __init__(self, template: str, **values: object) -> None:
        super().__init__(template % values if values else template)
        self.template = template
        self.values = values


class NotApplicable(Exception):
    """A method does not apply to this panel. The message is the reason shown to the user."""
