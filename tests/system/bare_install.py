"""The main job on a real deployment: `python -m tests.system.bare_install [--lowest]`.

Builds the wheel and installs it with no extras into a new environment, which needs the package index. Its
server and worker then import, rank and export a worksheet on PostgreSQL and Redis. Only the commands, the
pages and the API are used.
"""

import argparse
import io
import re
import subprocess
import sys
import tempfile
import zipfile
from contextlib import ExitStack
from pathlib import Path

import openpyxl
import requests

from tests.support.servers import Installation, Postgres, Redis, wait_for
from tests.system.site import ROOT, health

# With more than 200 rows and 200 kB, the server leaves the import and every export to the worker.
RATINGS = {f"Mode {n}": (1 + n % 10, 1 + n % 7, 1 + n % 9) for n in range(1, 211)}
PADDING = 250_000
RPN = {name: severity * occurrence * detection for name, (severity, occurrence, detection) in RATINGS.items()}


def install(folder, *, lowest):
    def run(*arguments):
        subprocess.run([sys.executable, "-m", *arguments], check=True, cwd=ROOT, stdout=subprocess.DEVNULL)

    run("build", "--wheel", "--no-isolation", "--outdir", folder)
    [wheel], environment = folder.glob("*.whl"), folder / "environment"
    run("uv", "venv", "--quiet", "--python", sys.executable, environment)
    # uv counts a wheel's requirements as direct only if it is also given them in a file.
    versions = ["--resolution=lowest-direct", "-r", "pyproject.toml"] if lowest else ["-c", "constraints.txt"]
    run("uv", "pip", "install", "--quiet", "--python", environment, *versions, wheel)
    return environment / "bin" / "fmeaweb"


class Client:
    """The first administrator, with a token from the account page."""

    def __init__(self, server):
        self.url, password = f"{server.url}/api/v1/", "a long walk by the river"
        with requests.Session() as browser:

            def submit(url, **fields):
                browser.get(url, timeout=90)
                headers = {"X-CSRFToken": browser.cookies["csrftoken"]}
                return browser.post(url, fields, headers=headers, timeout=90).text

            submit(server.address, name="Admin", username="admin", password1=password, password2=password)
            page = submit(f"{server.url}/account/", token="", purpose="Bare install")
        self.headers = {"Authorization": "Bearer " + re.search(r'data-copy="([^"]+)"', page)[1]}

    def ask(self, method, path, status=200, **options):
        reply = requests.request(method, self.url + path, headers=self.headers, timeout=90, **options)
        assert status in (None, reply.status_code), f"{method} {path}: {reply.status_code} {reply.text[:500]}"
        return reply

    def wait_until(self, path, condition):
        def reached():
            job = self.ask("GET", path, status=None).json()
            assert "failed" not in (job.get("status"), job.get("state")), job
            return condition(job) and job

        return wait_for(reached, path, seconds=300)


def worksheet():
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Failure mode", "Severity", "Occurrence", "Detection"])
    for name, levels in RATINGS.items():
        book.active.append([name, *levels])
    book.save(file)
    with zipfile.ZipFile(file, "a") as archive:
        archive.writestr("docProps/thumbnail.bin", bytes(PADDING))
    return file.getvalue()


def import_worksheet(client):
    job = client.ask("POST", "imports/", 201, files={"file": ("pump.xlsx", worksheet())}).json()
    path = f"imports/{job['id']}/"
    client.wait_until(path, lambda job: job["preview"])
    client.ask("POST", f"{path}apply/", 202)
    return f"projects/{client.wait_until(path, lambda job: job['applied_at'])['project']}/"


def check_ranking(client, project):
    run = client.wait_until(f"{project}runs/latest/", lambda run: run.get("is_stale") is False)
    client.wait_until(f"{project}runs/{run['id']}/", lambda run: run["status"] == "done")
    results = client.ask("GET", f"{project}runs/{run['id']}/results/").json()
    assert results["methods"]["rpn"]["scores"] == list(RPN.values())
    client.wait_until(f"{project}runs/{run['id']}/stability/", lambda reply: "error" not in reply)


def text_of(name, content):
    if name.endswith(".xlsx"):
        return str([list(sheet.values) for sheet in openpyxl.load_workbook(io.BytesIO(content))])
    if name.endswith(".pdf"):
        content = subprocess.run(
            ["pdftotext", "-", "-"], input=content, capture_output=True, check=True
        ).stdout
    return content.decode()


def check_exports(client, project):
    shapes = client.ask("GET", "schema/?format=json").json()["components"]["schemas"]
    formats = shapes["NewExportRequest"]["properties"]["format"]["enum"]
    assert {"pdf", "xlsx", "csv"} <= set(formats)
    for key in formats:
        queued = client.ask("POST", f"{project}exports/", 202, json={"format": key}).json()
        path = f"{project}exports/{queued['id']}/"
        export = client.wait_until(path, lambda export: export["download"])
        content = client.ask("GET", export["download"].removeprefix(client.url)).content
        missing = set(RPN) - set(re.findall(r"Mode \d+", text_of(export["filename"], content)))
        assert not missing, f"The {key} export lacks {sorted(missing)}"
    return formats


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lowest", action="store_true", help="the lower bounds, in place of constraints.txt")
    lowest = parser.parse_args().lowest
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="fmeaweb-bare-")))
        command = install(folder, lowest=lowest)
        stack.callback((postgres := Postgres().start()).remove)
        stack.callback((broker := Redis(folder).start()).stop)
        settings = {"DATABASE_URL": postgres.new_database(), "REDIS_URL": broker.url}
        settings |= {"FMEAWEB_WEB_PROCESSES": "1", "FMEAWEB_STABILITY_DRAWS": "20"}
        site = stack.enter_context(Installation(folder / "site", command=[command], **settings))
        for name in ("PYTHONPATH", "PYTHONDONTWRITEBYTECODE"):
            site.env.pop(name, None)
        try:
            worker = site.start("worker")
            worker.wait_for(lambda: "Ready" in worker.output, "the worker was ready")
            server = site.serve()
            wait_for(lambda: health(server, "?strict").ok, "health")
            client = Client(server)
            project = import_worksheet(client)
            check_ranking(client, project)
            formats = check_exports(client, project)
            assert not any("Traceback" in process.output for process in site.processes)
        except BaseException:
            for process in site.processes:
                print(*(line for line in process.output.splitlines() if " GET " not in line), sep="\n")
            raise
    print(f"Installed bare, a worker imported and ranked {len(RPN)} rows, and exported {', '.join(formats)}.")


if __name__ == "__main__":
    main()
