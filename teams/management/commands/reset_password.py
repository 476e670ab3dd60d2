"""`fmeaweb reset_password`: the way back in for an administrator who is locked out."""

from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError

from teams.accounts.services import reset_path, set_rights
from teams.common.errors import RefusedError
from teams.models import User


class Command(BaseCommand):
    help = "Print a one-time address at which a user chooses a new password. It also lifts a lock-out."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("username", nargs="?", help="leave it out to list the administrators")
        parser.add_argument(
            "--administrator", action="store_true", help="also make the account an active administrator"
        )

    def handle(self, *args: Any, username: str | None, administrator: bool, **options: Any) -> None:
        if not (user := User.objects.filter(username=username).first()):
            names = User.objects.filter(is_superuser=True).values_list("username", flat=True)
            problem = f"There is no user “{username}”." if username else "Name a user."
            raise CommandError(f"{problem} Administrators in {_where()}: {', '.join(names) or 'none'}.")
        try:
            if administrator:
                set_rights(user=user, is_active=True, is_superuser=True, can_create_projects=True)
            path = reset_path(user=user)
        except RefusedError as refusal:
            raise CommandError(refusal.message) from None
        self.stdout.write(f"Choose a new password at {settings.PUBLIC_URL or 'http://127.0.0.1:8000'}{path}")
        hint = "" if settings.PUBLIC_URL else " Change the host and port if the server listens elsewhere."
        self.stdout.write(f"The address works once, for a day.{hint}")


def _where() -> str:
    return f"the database {settings.DATABASES['default']['NAME']}"
