"""Two web servers and two workers on a PostgreSQL and a Redis of their own, which the tests break in turn."""

import signal
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import psycopg
import pytest
import redis

from tests.support import needs
from tests.support.servers import Postgres, Redis, announced, free_port, wait_for
from tests.system.site import Site, Stream, Team, has_ended, health

WELL = {"status": "ok", "database": "ok", "broker": "ok", "worker": "ok"}
# Lets a test keep a job running for as long as it likes: it cannot finish while the test holds its project.
GATE = """
CREATE FUNCTION gate() RETURNS trigger LANGUAGE plpgsql AS
$$ BEGIN PERFORM pg_advisory_xact_lock_shared(TG_RELID::int, NEW.project_id::int); RETURN NEW; END $$
"""
GATED = """
CREATE TRIGGER gate BEFORE UPDATE ON {} FOR EACH ROW
WHEN (NEW.status IN ('done', 'failed')) EXECUTE FUNCTION gate()
"""


class Cluster(Site):
    def open(self):
        # All four meet an empty database at once.
        ports = [free_port(), free_port()]
        starting = [self.start("serve", "--port", str(port)) for port in ports]
        self.workers = [self.start("worker"), self.start("worker")]
        self.servers = [announced(*each) for each in zip(starting, ports, strict=True)]
        for worker in self.workers:
            worker.wait_for(lambda worker=worker: "Ready" in worker.output, "the worker was ready")
        with self.connect() as database:
            database.execute(GATE)
            for kind in ("run", "study", "export"):
                database.execute(GATED.format(f"analysis_{kind}"))

    @property
    def web(self):
        return self.servers[0]

    def connect(self):
        return psycopg.connect(self.env["DATABASE_URL"])

    def add_worker(self, **settings):
        self.workers.append(worker := self.start("worker", **settings))
        worker.wait_for(lambda: "Ready" in worker.output, "the worker was ready")
        return worker

    def kill_workers(self):
        while self.workers:
            self.workers.pop().kill()

    @contextmanager
    def gate(self, team, kind):
        with self.connect() as database:
            lock = "SELECT pg_advisory_xact_lock(%s::regclass::int, %s::int)"
            database.execute(lock, [f"analysis_{kind}", team.project])
            yield

    def jobs_at_gates(self):
        with self.connect() as database:
            waiting = "SELECT count(*) FROM pg_locks WHERE locktype = 'advisory' AND NOT granted"
            return database.execute(waiting).fetchone()[0]


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    needs.need("postgresql")
    needs.need("redis-server")
    folder = tmp_path_factory.mktemp("cluster")
    postgres, broker = Postgres().start(), Redis(folder).start()
    settings = {"DATABASE_URL": postgres.new_database(), "REDIS_URL": broker.url}
    settings |= {"FMEAWEB_WEB_PROCESSES": "1", "FMEAWEB_JOB_SILENCE_SECONDS": "4"}
    try:
        with Cluster(folder, **settings) as cluster:
            cluster.postgres, cluster.redis = postgres, broker
            cluster.open()
            yield cluster
    finally:
        broker.stop()
        postgres.remove()


@pytest.fixture
def cluster(shared):
    if not shared.workers:
        shared.add_worker()
    return shared


def ranked_team(cluster, **size):
    team = Team(cluster, **size)
    team.rate_everything(cluster.web, 2)
    team.reveal(cluster.web)
    assert set(team.ranked()) == {8}
    return team


def test_servers_and_workers_that_start_together_migrate_once(cluster):
    with cluster.connect() as database:
        applied = database.execute("SELECT app, name FROM django_migrations").fetchall()
    assert len(applied) == len(set(applied))
    assert not any("Traceback" in process.output for process in cluster.processes)
    assert [health(server, "?strict").json() for server in cluster.servers] == [WELL, WELL]


def test_two_servers_and_two_workers_rank_each_project_once(cluster):
    teams = [Team(cluster) for _ in range(6)]

    def meet(level):
        teams[level - 1].rate_everything(cluster.servers[level % 2], level)
        teams[level - 1].reveal(cluster.servers[1 - level % 2])

    with ThreadPoolExecutor(6) as threads:
        list(threads.map(meet, range(1, 7)))
    assert [team.ranked() for team in teams] == [[level**3] * 2 for level in range(1, 7)]
    assert [(len(team.jobs()), len(team.jobs("analysis.SensitivityAnalysis"))) for team in teams] == [
        (1, 1)
    ] * 6


def test_a_task_delivered_many_times_gives_one_result(cluster):
    team = Team(cluster)
    team.rate_everything(cluster.web, 3)
    messages = redis.Redis.from_url(cluster.redis.url)
    with cluster.gate(team, "run"):
        team.reveal(cluster.web)
        [run] = team.jobs(field="pk")
        cluster.call("deliver", "analysis.Run", run, 6)
        wait_for(lambda: cluster.jobs_at_gates() and not messages.llen("fmeaweb:jobs"), "every delivery")
    assert team.ranked() == [27, 27]
    finished = team.jobs(field="finished_at")

    cluster.call("deliver", "analysis.Run", run, 2)
    ranked_team(cluster)  # Its message was behind those two.
    assert team.jobs(field="finished_at") == finished
    assert len(team.jobs("analysis.SensitivityAnalysis")) == 1


@pytest.mark.parametrize("ratings_first", [5, 20])
def test_a_rating_that_races_a_reveal_is_counted_or_told_it_was_late(cluster, ratings_first):
    team = Team(cluster, modes=100, experts=5)
    with Stream(team, cluster.servers) as stream:
        stream.wait_for_more(ratings_first)
        team.reveal(cluster.web)
        wait_for(lambda: len(stream.late) >= 5, "late answers")
    assert not stream.failures
    assert (team.stored(), team.stored("teams.LateAnswer")) == (stream.saved, stream.late)
    assert wait_for(lambda: cluster.call("counted_by_newest_run", team.project)) == len(stream.saved)


def test_a_burst_of_edits_during_a_run_leads_to_one_fresh_run(cluster):
    team = ranked_team(cluster)
    with cluster.gate(team, "run"):
        team.agree(cluster.web, "S", 3)
        wait_for(cluster.jobs_at_gates, "the run to be under way")
        with ThreadPoolExecutor(2) as threads:
            for done in [
                threads.submit(lambda s=server, k=key: [team.agree(s, k, level) for level in range(1, 10)])
                for server, key in zip(cluster.servers, "OD", strict=True)
            ]:
                done.result()
        assert team.jobs() == ["done", "running", "queued"]
    assert team.ranked() == [3 * 9 * 9, 8]
    assert team.jobs() == ["done"] * 3


def test_a_backup_is_of_one_moment_and_holds_up_no_rating(cluster):
    with Stream(Team(cluster, modes=1000, experts=1), cluster.servers) as stream:
        stream.wait_for_more(3)
        ratings = cluster.call("back_up_slowly")
    assert not stream.failures
    assert 3 <= ratings["in_it"] <= ratings["at_its_start"]


def test_every_acknowledged_rating_survives_a_crash_of_postgresql(cluster):
    team = Team(cluster, modes=300, experts=3)
    with Stream(team, cluster.servers) as stream:
        stream.wait_for_more()
        cluster.postgres.stop()
        try:
            during = health(cluster.web)
            wait_for(lambda: stream.failures, "a rating to fail")
        finally:
            cluster.postgres.start()
        stream.wait_for_more()
    assert stream.saved <= team.stored()
    assert (during.status_code, during.json()) == (503, WELL | {"status": "down", "database": "down"})
    # The page keeps an answer and sends it again only if the failure is the server's.
    assert all(status >= 500 for status in stream.failures)
    ranked_team(cluster)


def test_every_acknowledged_rating_survives_a_killed_web_server(cluster):
    team = Team(cluster, modes=300, experts=3)
    with Stream(team, [cluster.web]) as stream:
        stream.wait_for_more()
        cluster.web.kill()
        wait_for(lambda: stream.failures, "a rating to fail")
        cluster.servers[0] = cluster.serve(port=cluster.web.port)
        stream.wait_for_more()
    assert stream.saved <= team.stored()


def test_without_redis_rating_goes_on_and_results_catch_up(cluster):
    team = Team(cluster)
    cluster.redis.stop()
    try:
        team.rate_everything(cluster.web, 4)
        team.reveal(cluster.web)
        wait_for(
            lambda: team.jobs() == ["queued"] and "Results are delayed" in team.results_page(cluster.web)
        )
        lenient, strict = health(cluster.web), health(cluster.web, "?strict")
    finally:
        cluster.redis.start()
    assert lenient.json() == {"status": "degraded", "database": "ok", "broker": "down", "worker": "unknown"}
    assert (lenient.status_code, strict.status_code) == (200, 503)
    assert team.ranked() == [64, 64]
    assert "Results are delayed" not in team.results_page(cluster.web)
    wait_for(lambda: health(cluster.web).json() == WELL, "health to return")


def test_a_run_whose_worker_is_killed_finishes_after_a_restart_or_fails_with_a_retry(cluster):
    once, too_often = Team(cluster), Team(cluster)
    wait_for(lambda: cluster.call("is_idle"))
    with cluster.gate(once, "run"), cluster.gate(too_often, "run"):
        once.rate_everything(cluster.web, 5)
        once.reveal(cluster.web)
        cluster.call("agree_everything", too_often.project, 5, earlier_attempts=2)
        wait_for(lambda: cluster.jobs_at_gates() == 2, "both runs to be under way")
        cluster.kill_workers()

    wait_for(lambda: (once.jobs(), too_often.jobs()) == (["queued"], ["failed"]), "the sweeper")
    wait_for(lambda: health(cluster.web).json()["worker"] == "down", "health to miss the workers")
    page = too_often.results_page(cluster.web)
    assert "The worker stopped before it finished" in page
    assert "Try again" in page

    cluster.add_worker()
    too_often.facilitator.ask("POST", cluster.web, "runs/")
    assert once.ranked() == too_often.ranked() == [125, 125]
    assert (len(once.jobs()), len(once.jobs("analysis.SensitivityAnalysis"))) == (1, 1)


def test_a_project_with_endless_jobs_of_every_kind_does_not_hold_up_another(cluster):
    while len(cluster.workers) > 1:
        cluster.workers.pop().kill()
    huge = Team(cluster)
    with cluster.gate(huge, "study"), cluster.gate(huge, "export"):
        cluster.call("agree_everything", huge.project, 2)
        huge.ranked()
        with cluster.gate(huge, "run"):
            cluster.call("queue_exports", huge.project, 10)
            for level in range(3, 9):
                huge.agree(cluster.web, "S", level)
            wait_for(lambda: cluster.jobs_at_gates() == 3, "its run, study and export to be under way")
            ranked_team(cluster)
            assert cluster.jobs_at_gates() == 3
    assert huge.ranked() == [32, 8]
    wait_for(lambda: cluster.call("is_idle"), "its exports")


def test_a_worker_told_to_stop_hands_back_its_job_and_leaves_nothing_behind(shared):
    cluster = shared
    cluster.kill_workers()
    # A study of this many draws would take hours.
    worker = cluster.add_worker(FMEAWEB_STABILITY_DRAWS="1000000")
    team = ranked_team(cluster)
    wait_for(lambda: team.jobs("analysis.SensitivityAnalysis") == ["running"], "the study to be under way")
    cluster.workers.pop().child.send_signal(signal.SIGTERM)
    wait_for(lambda: has_ended(worker), "the worker to end")
    assert team.jobs("analysis.SensitivityAnalysis") == ["queued"]
    assert worker.child.returncode == 0
    assert "is left to another worker" in worker.output
    assert "Traceback" not in worker.output
