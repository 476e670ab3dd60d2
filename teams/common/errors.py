"""What a service raises when it will not do something. Pages and the API show the message as it is."""

from typing import Any


class RefusedError(Exception):
    status = 400
    code = "invalid"

    def __init__(self, message: str, *, field: str = "", details: Any = None) -> None:
        super().__init__(message)
        self.message = message
        self.field = field
        self.details = details

    def as_json(self) -> dict[str, Any]:
        return {
            "error": {
                "code": self.code,
                "message": self.message,
                "field": self.field,
                "details": self.details,
            }
        }


class ConflictError(RefusedError):
    """The request was sound, but someone else got there first."""

    status = 409
    code = "conflict"
