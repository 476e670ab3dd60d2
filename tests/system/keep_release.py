"""Keeps this release's filled database and its promises: python -m tests.system.keep_release

Run it once for each release, and never change the files of an earlier one.
"""

import json
import tempfile
from pathlib import Path

from fmeaweb import __version__
from tests.contracts.interfaces import PROMISES
from tests.system.site import Site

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
        promises = site.call("todays_promises")
        promises["api"] = site.call("api_replies", promises["openapi"])
    (PROMISES / __version__).mkdir()
    for name, value in promises.items():
        (PROMISES / __version__ / f"{name}.json").write_text(json.dumps(value, separators=(",", ":")) + "\n")
    backup.chmod(0o644)
    expected.write_text(json.dumps(facts, separators=(",", ":")) + "\n")
    print(f"Wrote {backup}, {expected.name} and {PROMISES / __version__}.")


if __name__ == "__main__":
    main()
