"""Keeps this release's filled database for the upgrade test: python -m tests.operation.keep_release

Run it once for each release, and never change the files of an earlier one.
"""

import json
import tempfile
from pathlib import Path

from fmeaweb import __version__
from tests.operation.site import Site

RELEASES = Path(__file__).parent / "releases"
SECRET_KEY = "the key of the kept releases, which guards nothing"


def main():
    RELEASES.mkdir(exist_ok=True)
    backup, expected = RELEASES / f"{__version__}.zip", RELEASES / f"{__version__}.json"
    settings = {"SECRET_KEY": SECRET_KEY, "FMEAWEB_STABILITY_DRAWS": "20"}
    with tempfile.TemporaryDirectory() as folder, Site(folder, **settings) as site:
        site.call("fill")
        status, said = site.call("command", "backup", backup)
        assert status == 0, said
        facts = {"rankings": site.call("rankings"), "contents": site.call("contents")}
    backup.chmod(0o644)
    expected.write_text(json.dumps(facts, separators=(",", ":")) + "\n")
    print(f"Wrote {backup} and {expected.name}.")


if __name__ == "__main__":
    main()
