"""`fmeaweb backup` and `fmeaweb restore`. test_upgrade.py has the backups of earlier releases."""

import json
import subprocess
import zipfile

import pytest
import requests

from tests.support.databases import migrated
from tests.system.site import Site, Team


@pytest.fixture(scope="module")
def laptop(tmp_path_factory):
    with migrated(Site(tmp_path_factory.mktemp("laptop"))) as site:
        site.facts, site.backup = site.call("fill"), site.folder / "backup.zip"
        assert site.call("command", "backup", site.backup) == [
            0,
            "Backed up 2 projects, 7 users, 28 ratings.\n",
        ]
        site.contents = site.call("contents")
        yield site


@pytest.fixture(scope="module")
def server(laptop, postgres, tmp_path_factory):
    """The laptop's backup, piped into an empty installation on PostgreSQL."""
    with Site(tmp_path_factory.mktemp("server"), DATABASE_URL=postgres.new_database()) as site:
        command = [*site.command, "restore", "-"]
        result = subprocess.run(command, input=laptop.backup.read_bytes(), env=site.env, capture_output=True)
        assert (result.returncode, result.stderr) == (0, b"")
        yield site


def altered(backup, folder, member, change):
    with zipfile.ZipFile(backup) as old, zipfile.ZipFile(path := folder / "altered.zip", "w") as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name == member else old.read(name))
    return path


def test_the_sample_has_rows_in_every_table(laptop):
    empty = {table for table, rows in laptop.contents.items() if not rows}
    unused = {"teams_user_groups", "teams_user_user_permissions"}
    assert {table for table in empty if table.startswith(("teams_", "analysis_"))} == unused, "See filling.py"


def test_a_backup_is_private_and_replaces_only_a_backup(laptop, tmp_path):
    assert laptop.backup.stat().st_mode & 0o777 == 0o600
    (notes := tmp_path / "notes.txt").write_text("Keep me")
    status, said = laptop.call("command", "backup", notes)
    assert (status, notes.read_text()) == (2, "Keep me")
    assert "is not an earlier backup" in said
    assert "No such file or directory" in laptop.call("command", "backup", tmp_path / "absent" / "b.zip")[1]
    assert [laptop.call("command", "backup", tmp_path / "b.zip")[0] for _ in range(2)] == [0, 0]
    assert sorted(path.name for path in tmp_path.iterdir()) == ["b.zip", "notes.txt"]


def test_sqlite_to_postgresql_gives_the_same_data_and_rankings(laptop, server):
    assert server.call("contents") == laptop.contents
    stored = laptop.call("rankings")
    # By hand: the weighted means round to 7·6·4 and 10·2·3, and the third is 5·6 with an agreed 6.
    assert stored["Pump"]["rpn"] == [[168, 60, 180], [2, 3, 1]]
    assert len(stored["Pump"]) == 10
    assert server.call("rankings") == server.call("rankings", again=True) == stored


@pytest.mark.parametrize("place", ["laptop", "server"])
def test_restore_refuses_to_overwrite_and_a_damaged_file_changes_nothing(request, laptop, place, tmp_path):
    site, whole = request.getfixturevalue(place), laptop.backup.read_bytes()
    before = site.call("contents")

    def refusal(path, *options):
        status, said = site.call("command", "restore", path, *options)
        assert status == 2
        assert site.call("contents") == before
        return said

    assert "Add --overwrite" in refusal(laptop.backup)
    assert "No such file" in refusal(tmp_path / "absent.zip", "--overwrite")
    (short := tmp_path / "short.zip").write_bytes(whole[: len(whole) // 2])
    assert "damaged, cut short" in refusal(short, "--overwrite")

    with zipfile.ZipFile(laptop.backup) as archive:
        ratings, manifest = (
            archive.getinfo("tables/teams_rating.jsonl"),
            json.loads(archive.read("manifest.json")),
        )
    flipped = bytearray(whole)
    flipped[ratings.header_offset + ratings.compress_size // 2 + 80] ^= 1
    (rotten := tmp_path / "rotten.zip").write_bytes(flipped)
    assert "damaged, cut short" in refusal(rotten, "--overwrite")

    for news in [{"version": 2}, {"schema": manifest["schema"] | {"teams": "9999_later"}}]:
        text = json.dumps(manifest | news | {"release": "9.0"})
        later = altered(laptop.backup, tmp_path, "manifest.json", lambda _old, text=text: text)
        assert "a later release (9.0)" in refusal(later, "--overwrite")

    # Well-formed, and wrong only once every table is in: the first project's rows belong to none.
    orphans = altered(laptop.backup, tmp_path, "tables/teams_project.jsonl", lambda rows: b"[99" + rows[1:])
    assert "The database refused it" in refusal(orphans, "--overwrite")


def test_after_the_move_people_stay_signed_in_links_work_and_work_goes_on(laptop, server):
    web = server.serve()
    team_page = f"{web.url}/projects/{laptop.facts['project']}/team/"
    page = requests.get(team_page, cookies={"sessionid": laptop.facts["session"]}, timeout=90)
    assert laptop.facts["invitation"] in page.text
    team = Team(server)
    team.rate_everything(web, 2)
    team.reveal(web)
    assert team.ranked() == [8, 8]


def test_postgresql_to_sqlite_replaces_everything_when_told_to(laptop, server, tmp_path):
    server.call("make_team", modes=1, experts=1)
    for process in server.processes:
        process.kill()
    piped = subprocess.run([*server.command, "backup", "-"], env=server.env, capture_output=True, check=True)
    (backup := tmp_path / "server.zip").write_bytes(piped.stdout)
    assert laptop.call("command", "restore", backup, "--overwrite")[0] == 0
    assert laptop.call("contents") == server.call("contents") != laptop.contents
