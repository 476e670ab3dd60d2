from django.conf import settings
from django.contrib.auth.models import AbstractUser
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _


class User(AbstractUser):
    first_name = None  # type: ignore[assignment]
    last_name = None  # type: ignore[assignment]
    name = models.CharField(_("name"), max_length=150)
    # A guest joined by link with only a name, and stays one until they set a password.
    is_guest = models.BooleanField(default=False)
    can_create_projects = models.BooleanField(_("can start projects"), default=True)

    def __str__(self) -> str:
        return self.name or self.username

    def get_full_name(self) -> str:
        return str(self)

    def get_short_name(self) -> str:
        return str(self)


class SignInLink(models.Model):
    """A one-time address. Without a user, it creates the first administrator."""

    user = models.ForeignKey(User, models.CASCADE, null=True, related_name="+")
    token_hash = models.CharField(max_length=64, unique=True)
    # It asks for a new password before it signs in, so a mail scanner that opens it does not use it up.
    sets_password = models.BooleanField(default=False)
    expires_at = models.DateTimeField()

    def __str__(self) -> str:
        return f"Sign-in link {self.pk}"


class Attempt(models.Model):
    """A recent try at something throttled. It is kept here so that every web process counts it."""

    kind = models.CharField(max_length=20)
    # A network address or a user's id.
    source = models.CharField(max_length=64)
    # A hash of what was tried, where trying the same thing again should not count.
    subject = models.CharField(max_length=64)
    at = models.DateTimeField(default=timezone.now, db_index=True)

    def __str__(self) -> str:
        return f"{self.kind} from {self.source}"


class ApiToken(models.Model):
    """Lets a script act as its user. Revoking deletes it."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="api_tokens")
    name = models.CharField(_("name"), max_length=100)
    token_hash = models.CharField(max_length=64, unique=True)
    read_only = models.BooleanField(_("read-only"), default=False)
    created_at = models.DateTimeField(default=timezone.now)
    used_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.name
