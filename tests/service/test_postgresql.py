"""A company's PostgreSQL: behind a pooler, with TLS, and with URLs as people paste them."""

import shutil
import signal
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import psutil
import psycopg
import pytest
import trustme

from rfexposure.model.errors import InputError
from rfexposure_workers.errors import ArchiveError, UnsuitableArchiveError
from rfexposure_workers.settings import load_settings
from rfexposure_workers.store.archive import postgresql
from rfexposure_workers.store.archive.database import Database
from tests.support.filings import GAUGE
from tests.support.postgres import INITDB, PASSWORD, PgBouncer, Postgres
from tests.support.processes import Client, eventually
from tests.support.uploads import filed


@pytest.fixture
def pgbouncer(program, postgres):
    pooler = PgBouncer(program("pgbouncer", "/usr/sbin/pgbouncer"), postgres)
    yield pooler
    pooler.kill()


def test_the_service_works_behind_pgbouncer_in_transaction_mode(cluster, pgbouncer):
    api = cluster.whole_service(database_url=(url := pgbouncer.new_database()))
    jobs = [api.assess(GAUGE | {"reference": f"R-{number}"}) for number in range(8)]
    batch = api.finished(api.upload({"a.pdf": filed()}))
    assert api.file(f"/v1/assessments/{batch['id']}-0/report.html").ok
    cluster.store().archive.mover.move_all()

    def read(job):
        client, path = Client(api.url), f"/v1/assessments/{job['id']}"
        for _ in range(15):
            assert client.get(path).json()["result"] == job["result"]
            assert [each["id"] for each in client.listed("/v1/assessments", q=job["reference"])] == [
                job["id"]
            ]
            assert client.post(f"{path}/reviews", json={"decision": "cleared"}).status_code == 201

    with ThreadPoolExecutor(len(jobs)) as pool:
        list(pool.map(read, jobs))
    assert api.delete(f"/v1/batches/{batch['id']}").status_code == 204
    # Our settings do not stay on the server's connections, which the pooler lends to others.
    with psycopg.connect(url, autocommit=True, prepare_threshold=None) as other:
        assert {other.execute("SHOW enable_seqscan").fetchone() for _ in range(6)} == {("on",)}


@pytest.fixture(scope="module")
def with_tls(program):
    """Its certificate is for the name 127.0.0.1 alone."""
    server, authority = Postgres(program(*INITDB), "-c", "fsync=off"), trustme.CA()
    own = authority.issue_cert("127.0.0.1")
    for name, pem in (("server.key", own.private_key_pem), ("server.crt", own.cert_chain_pems[0])):
        pem.write_to_path(path := server.directory / "data" / name)
        path.chmod(0o600)
        if server.user:
            shutil.chown(path, server.user)
    authority.cert_pem.write_to_path(server.directory / "root.crt")
    trustme.CA().cert_pem.write_to_path(server.directory / "other.crt")
    server.run("ALTER SYSTEM SET ssl = on"), server.run("SELECT pg_reload_conf()")
    server.url = server.new_database().partition("?")[0]

    def has_tls():
        with psycopg.connect(server.url) as connection:
            return connection.pgconn.ssl_in_use

    eventually(has_tls)
    yield server
    server.close()


def opened(url):
    database = Database(load_settings({"RFEXPOSURE_DATABASE_URL": url}).database_url)
    try:
        return database.identity()[0]
    finally:
        database.close()


@pytest.mark.parametrize(
    ("query", "system", "home", "refusal"),
    [
        ("sslmode=require&channel_binding=require&connect_timeout=10", "other", None, None),
        ("sslmode=disable&channel_binding=require", "other", None, "channel binding"),
        ("sslmode=require&pgbouncer=true&connection_limit=1&application_name=lab", "other", None, None),
        ("sslrootcert=system", "root", None, None),
        ("sslrootcert=system", "other", "root", "certificate"),
        ("sslrootcert=system&sslmode=require", "root", None, "verify-full"),
        ("sslrootcert=system&host=localhost&hostaddr=127.0.0.1", "root", None, "host name"),
        ("sslmode=verify-full", "other", "root", None),
        ("sslmode=verify-full", "root", None, None),
        ("sslmode=verify-full", "other", None, "certificate"),
        ("sslmode=require", "root", "other", "certificate"),
        ("sslmode=always", "root", None, "sslmode"),
        ("connect_timeout=soon", "root", None, "connect_timeout"),
        ("schema=public", "root", None, "schema"),
    ],
)
def test_tls_and_the_options_of_a_url(with_tls, tmp_path, monkeypatch, query, system, home, refusal):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("SSL_CERT_FILE", str(with_tls.directory / f"{system}.crt"))
    if home:
        (tmp_path / ".postgresql").mkdir()
        shutil.copy(with_tls.directory / f"{home}.crt", tmp_path / ".postgresql/root.crt")
    if refusal is None:
        assert opened(f"{with_tls.url}?{query}")
    else:
        with pytest.raises(UnsuitableArchiveError, match=refusal):
            opened(f"{with_tls.url}?{query}")


def test_the_password_and_the_address_in_any_form(postgres, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    id = opened(url := postgres.new_database())
    name, bare = url.rpartition("/")[2].partition("?")[0], url.replace(":p%40ss%2Fword", "")
    with pytest.raises(UnsuitableArchiveError, match="no password"):
        opened(bare)
    forms = [
        url.replace("postgresql:", "postgresql+pg8000:").replace("%40", "@"),
        url.replace("postgresql:", "postgres:").replace("@127", "@127.0.0.1:1,127"),
        f"host=127.0.0.1 port={postgres.port} dbname={name} user=lab password='{PASSWORD}'",
    ]
    assert list(map(opened, forms)) == [id] * 3
    with monkeypatch.context() as patch:
        patch.setenv("PGPASSWORD", PASSWORD)
        assert opened(bare) == id
    (tmp_path / ".pgpass").write_text(f"*:*:*:lab:{PASSWORD}\n"), (tmp_path / ".pgpass").chmod(0o600)
    assert opened(bare) == id


@pytest.mark.parametrize(
    "url",
    [
        "mysql://lab:hunter2@127.0.0.1/lab",
        "sqlite:///hunter2.db",
        "postgresql://lab:hunter2/x@127.0.0.1/lab",
        "postgresql://lab@127.0.0.1/lab?password=hunter2%zz",
        "host=127.0.0.1 password=x hunter2",
    ],
)
def test_a_url_that_cannot_be_read_is_refused_without_quoting_it(url):
    with pytest.raises((InputError, UnsuitableArchiveError), match="RFEXPOSURE_DATABASE_URL") as error:
        opened(url)
    assert "hunter2" not in str(error.value)


def test_pg_trgm_may_be_in_another_schema(postgres):
    url = postgres.new_database()
    name = url.rpartition("/")[2].partition("?")[0]
    postgres.run('CREATE SCHEMA "Their add-ons"; CREATE EXTENSION pg_trgm SCHEMA "Their add-ons"', name)
    with pytest.raises(UnsuitableArchiveError, match='GRANT USAGE ON SCHEMA "Their add-ons" TO lab'):
        opened(url)
    postgres.run('GRANT USAGE ON SCHEMA "Their add-ons" TO lab', name)
    assert opened(url)


def test_a_server_that_freezes_is_given_up_on(with_tls, monkeypatch):
    database = Database(with_tls.url)
    id = database.identity()
    monkeypatch.setattr(postgresql, "_PATIENCE_SECONDS", 0.5)
    with pytest.raises(ArchiveError, match="timeout"), database.reading() as connection:
        process = psutil.Process(connection.connection.driver_connection.info.backend_pid)
        process.send_signal(signal.SIGSTOP)
        connection.exec_driver_sql("SELECT 1")
    process.resume()
    monkeypatch.undo()

    def is_back():
        with suppress(ArchiveError):
            return database.identity() == id

    assert eventually(is_back)


def test_a_standby_is_not_taken_for_the_database(own_postgres):
    url = own_postgres.new_database()
    opened(url), own_postgres.stop(signal.SIGINT)
    (own_postgres.directory / "data/standby.signal").touch()
    own_postgres.start()
    with pytest.raises(ArchiveError, match="standby"):
        opened(url)
