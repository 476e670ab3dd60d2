"""Receiving a file, within the limit on its size."""

from collections.abc import Callable
from dataclasses import dataclass

from django.core.files.uploadedfile import UploadedFile
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.utils.translation import gettext as _

from teams.common.errors import RefusedError
from teams.common.limits import MAX_UPLOAD_BYTES
from teams.worksheets.formats.cells import storable

# For a form's other fields and the lines between them.
_ENVELOPE_BYTES = 256 * 1024

Handler = Callable[[HttpRequest], HttpResponse]


class TooLargeError(RefusedError):
    status = 413
    code = "too_large"

    def __init__(self) -> None:
        message = _("The file is larger than the limit of %(limit)d MB.") % {"limit": MAX_UPLOAD_BYTES >> 20}
        super().__init__(message, field="file")


@dataclass(frozen=True)
class Upload:
    name: str
    content: bytes

    @classmethod
    def of(cls, file: UploadedFile | None) -> "Upload":
        if file is None:
            raise RefusedError(_("Choose a file."), field="file")
        if (file.size or 0) > MAX_UPLOAD_BYTES:
            raise TooLargeError
        return cls(storable(file.name or ""), file.read())


def refuse_large_uploads(get_response: Handler) -> Handler:
    """Middleware. Django spools a file of any size to disk, and the CSRF check would make it do so.

    The declared length is all that needs checking, since Django never reads past it.
    """

    def middleware(request: HttpRequest) -> HttpResponse:
        length = request.META.get("CONTENT_LENGTH") or "0"
        is_large = str(length).isdecimal() and float(length) > MAX_UPLOAD_BYTES + _ENVELOPE_BYTES
        if not is_large or request.content_type != "multipart/form-data":
            return get_response(request)
        refusal = TooLargeError()
        if request.path_info.startswith("/api/"):
            return JsonResponse(refusal.as_json(), status=refusal.status)
        page = render_to_string("common/too_large.html", {"message": refusal.message})
        return HttpResponse(page, status=refusal.status)

    return middleware
