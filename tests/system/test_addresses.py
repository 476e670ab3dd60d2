"""An address that passes our check means the same to every library that reads it."""

import ssl
import subprocess

import kombu
import pytest
import redis as redis_client
from django.core.exceptions import ImproperlyConfigured
from django.core.mail.backends.smtp import EmailBackend
from django.http.request import validate_host
from kombu.exceptions import OperationalError

from fmeaweb import environment
from tests.support import needs
from tests.support.servers import Redis, free_port, is_listening


@pytest.fixture
def read_redis(monkeypatch):
    def read(url):
        monkeypatch.setenv("REDIS_URL", url)
        return environment.redis_url()

    return read


def send(url):
    with kombu.Connection(url, transport_options={"max_retries": 0}) as connection:
        connection.SimpleQueue("jobs").put("Look")


@pytest.mark.parametrize(
    ("password", "url"),
    [
        ("a;b", "redis://:a;b@{}/2"),
        ("a@b:c+d", "redis://:a@b:c+d@{}/2"),
        ("a/b%41", "redis://default:a%2Fb%2541@{}/2"),
        ("plain", "redis://:plain@{}?db=2"),
        ("a;b", " redis://{}/0?db=2&password=a;b\r"),
    ],
)
def test_the_worker_and_the_health_check_reach_the_same_redis(redis, read_redis, password, url):
    redis_client.Redis(port=redis.port, host="127.0.0.1").config_set("requirepass", password)
    url = read_redis(url.format(f"127.0.0.1:{redis.port}"))
    send(url)
    assert redis_client.Redis("127.0.0.1", redis.port, db=2, password=password).llen("jobs") == 1
    assert redis_client.Redis.from_url(url).llen("jobs") == 1


@pytest.mark.parametrize(
    "url",
    [
        "redis://cache?db=two",
        "redis://cache?socket_timeout=5",
        "redis://cache?ssl_cert_reqs=required",
        "redis://:12?hunter2@cache",
        "rediss://cache?ssl_cert_reqs=requird",
        "rediss://cache?ssl_check_hostname=perhaps",
    ],
)
def test_an_option_that_one_of_them_would_misread_is_refused(read_redis, url):
    with pytest.raises(ImproperlyConfigured, match="REDIS_URL") as error:
        read_redis(url)
    assert "hunter2" not in str(error.value)


def test_a_certificate_and_its_host_are_checked_whatever_the_password(tmp_path, read_redis, request):
    needs.need("redis-server")
    needs.need("openssl", program="openssl")
    key, certificate, port = tmp_path / "key.pem", tmp_path / "certificate.pem", free_port()
    make = "openssl req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -subj /CN=localhost"
    subprocess.run([*make.split(), "-keyout", key, "-out", certificate], check=True, capture_output=True)
    tls = ["--tls-port", str(port), "--tls-cert-file", certificate, "--tls-key-file", key]
    server = Redis(tmp_path).start(*tls, "--tls-auth-clients", "no", "--requirepass", "ssl_pass")
    request.addfinalizer(server.stop)
    server.process.wait_for(lambda: is_listening(port), "Redis listened for TLS")
    trusting = f"ssl_ca_certs={certificate}"

    def url(host, query):
        return read_redis(f"rediss://:ssl_pass@{host}:{port}/0?{query}")

    for refused in [url("localhost", ""), url("127.0.0.1", trusting)]:
        with pytest.raises(OperationalError, match="CERTIFICATE_VERIFY_FAILED"):
            send(refused)
        with pytest.raises(redis_client.ConnectionError, match="CERTIFICATE_VERIFY_FAILED"):
            redis_client.Redis.from_url(refused).ping()
    for accepted in [
        url("localhost", trusting),
        url("127.0.0.1", f"{trusting}&ssl_check_hostname=no"),
        url("127.0.0.1", "ssl_cert_reqs=CERT_NONE"),
    ]:
        send(accepted)
        assert redis_client.Redis.from_url(accepted).lpop("jobs")
    assert kombu.Connection(url("localhost", "")).ssl["ssl_cert_reqs"] == ssl.CERT_REQUIRED


def test_allowed_hosts_may_be_written_as_people_write_them(monkeypatch):
    monkeypatch.setenv(
        "ALLOWED_HOSTS", " a.test, B.test c.test:8000,https://d.test/,,*.e.test,fd00::1,[fd00::2]"
    )
    monkeypatch.setenv("FMEAWEB_URL", "https://f.test/ ")
    hosts = environment.allowed_hosts()
    for host in ["a.test", "b.test", "c.test", "d.test", "x.e.test", "f.test", "[fd00::1]", "[fd00::2]"]:
        assert validate_host(host, hosts), host
    assert not validate_host("other.test", hosts)
    monkeypatch.setenv("ALLOWED_HOSTS", "*")
    assert validate_host("other.test", environment.allowed_hosts())


@pytest.mark.parametrize(
    ("url", "from_the_first_byte", "starttls"),
    [
        ("smtps://me:pass@mail.test:465", True, False),
        ("smtps://me:pass@mail.test", True, False),
        ("smtp+ssl://mail.test:465", True, False),
        ("smtps://mail.test:587", False, True),
        ("smtp+tls://mail.test:587", False, True),
        ("smtp://mail.test", False, False),
    ],
)
def test_mail_is_encrypted_as_its_address_says(monkeypatch, settings, url, from_the_first_byte, starttls):
    monkeypatch.setenv("EMAIL_URL", url)
    for name, value in environment.mail().items():
        setattr(settings, name, value)
    backend = EmailBackend()
    assert (backend.use_ssl, backend.use_tls) == (from_the_first_byte, starttls)
