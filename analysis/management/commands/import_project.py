from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser

from analysis.project_file.reading import read_project_file
from teams.common.errors import RefusedError
from teams.common.uploads import Upload
from teams.models import User


class Command(BaseCommand):
    help = "Make a new project from a project file, even one that is too large to upload."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path)
        parser.add_argument("username", help="who becomes its facilitator")

    def handle(self, *args: Any, file: Path, username: str, **options: Any) -> None:
        if not (user := User.objects.filter(username=username).first()):
            raise CommandError(f"There is no user “{username}”.", returncode=2)
        try:
            member = read_project_file(user=user, upload=Upload(file.name, file.read_bytes()), limited=False)
        except (OSError, RefusedError) as error:
            raise CommandError(str(error), returncode=2) from None
        self.stdout.write(f"Imported “{member.project}” as project {member.project_id}.")
