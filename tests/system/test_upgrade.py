"""Every kept release's database opens in this one, and in a make-believe next one that changes its tables."""

import json

import pytest
from django.db.migrations.loader import MigrationLoader

from fmeaweb import __version__
from tests.system.keep_release import RELEASES, SECRET_KEY
from tests.system.site import Site

PAGES = ["project", "worksheet-rows", "results", "working", "stability", "actions", "history", "revisions"]
NEXT_RELEASE = {
    "next_settings.py": "from fmeaweb.settings import *\nMIGRATION_MODULES = {'teams': 'next_migrations'}",
    "next_migrations/__init__.py": "from teams import migrations\n__path__ += migrations.__path__",
    "next_migrations/9001_add.py": """
from django.db import migrations, models
class Migration(migrations.Migration):
    dependencies = [LAST]
    operations = [migrations.AddField("member", "badge", models.TextField(null=True))]
""",
    "next_migrations/9002_fill.py": """
from django.db import migrations, models
def fill(apps, editor):
    apps.get_model("teams", "Member").objects.update(badge=models.F("name"))
class Migration(migrations.Migration):
    dependencies = [("teams", "9001_add")]
    operations = [migrations.RunPython(fill)]
""",
    "next_migrations/9003_require.py": """
from django.db import migrations, models
class Migration(migrations.Migration):
    dependencies = [("teams", "9002_fill")]
    operations = [migrations.AlterField("member", "badge", models.TextField(db_default=""))]
""",
}


@pytest.fixture(params=["sqlite", "postgresql"])
def site(request, tmp_path):
    [last] = MigrationLoader(None).graph.leaf_nodes("teams")
    (tmp_path / "next_migrations").mkdir()
    for name, text in NEXT_RELEASE.items():
        (tmp_path / name).write_text(text.replace("LAST", repr(last)))
    settings = {
        "DJANGO_SETTINGS_MODULE": "next_settings",
        "PYTHONPATH": str(tmp_path),
        "SECRET_KEY": SECRET_KEY,
    }
    if request.param == "postgresql":
        settings["DATABASE_URL"] = request.getfixturevalue("postgres").new_database()
    with Site(tmp_path, **settings) as site:
        yield site


def assert_holds(site, release):
    expected, contents = json.loads(release.with_suffix(".json").read_text()), site.call("contents")
    for table, old_rows in expected["contents"].items():
        # A later release adds columns and, in Django's own tables, rows. What was there stays.
        rows = (
            contents[table] if table.startswith(("teams_", "analysis_")) else contents[table][: len(old_rows)]
        )
        assert len(rows) == len(old_rows), table
        assert [{key: row[key] for key in old} for row, old in zip(rows, old_rows, strict=True)] == old_rows
    assert site.call("rankings") == expected["rankings"]
    assert ["Designer"] in site.call("sql", "SELECT badge FROM teams_member")


def test_this_release_is_kept():
    assert (RELEASES / f"{__version__}.zip").exists(), "Run: python -m tests.system.keep_release"


@pytest.mark.parametrize("release", sorted(RELEASES.glob("*.zip")), ids=lambda path: path.stem)
def test_a_filled_database_migrates_and_its_backup_restores(site, release):
    site.call("load_without_upgrade", release)
    assert not site.call("sql", "SELECT 1 FROM django_migrations WHERE name = '9001_add'")
    site.call("upgrade")
    assert_holds(site, release)
    assert set(site.call("pages", "facilitator", PAGES).values()) == {200}
    # This reads everything as a script would, ranks the migrated ratings afresh, and rates on.
    assert site.call("broken_api_promises", release.stem) == []

    status, said = site.call("command", "restore", release, "--overwrite")
    assert status == 0, said
    assert_holds(site, release)


@pytest.mark.parametrize("site", ["sqlite"], indirect=True)
def test_a_migration_that_detached_the_ratings_would_be_noticed(site):
    site.call("load_without_upgrade", RELEASES / "0.1.0.zip")
    site.call("upgrade")
    site.call("update", "teams.Rating", {"counts": False})
    faults = site.call("broken_api_promises", "0.1.0")
    assert any("/projects/1/ratings/" in fault for fault in faults)
    assert any("/runs/2/results/" in fault for fault in faults)
