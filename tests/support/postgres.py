"""The system's PostgreSQL server, in a directory and on a loopback port of its own."""

import os
import secrets
import shutil
import signal
import subprocess
import tempfile
from contextlib import suppress
from pathlib import Path

import psycopg

from tests.support.ports import free_port
from tests.support.processes import Process, eventually

PASSWORD = "p@ss/word"
# Debian keeps the programs out of PATH.
INITDB = ["initdb", *map(str, sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"), reverse=True))]


class Postgres(Process):
    def __init__(self, initdb=None, *options):
        initdb = Path(initdb or next(filter(None, map(shutil.which, INITDB)))).resolve()
        self.directory, self.port = Path(tempfile.mkdtemp()), free_port()
        self.user = "nobody" if os.getuid() == 0 else None  # it refuses to run as root
        if self.user:
            shutil.chown(self.directory, self.user)
        data = self.directory / "data"
        making = [initdb, data, "-U", "postgres", "-E", "UTF8", "--locale", "C.UTF-8", "--no-sync"]
        subprocess.run(making, user=self.user, cwd=self.directory, check=True, capture_output=True)
        (data / "pg_hba.conf").write_text(
            "host all postgres 127.0.0.1/32 trust\nhost all all 127.0.0.1/32 scram-sha-256\n"
        )
        command = [
            initdb.with_name("postgres"),
            "-D",
            data,
            "-h",
            "127.0.0.1",
            "-p",
            self.port,
            "-k",
            "",
            *options,
        ]
        super().__init__(command, self.directory / "log", cwd=self.directory)
        self.run(f"CREATE USER lab PASSWORD '{PASSWORD}'")

    def start(self):
        def answers():
            if self.popen.poll() is not None:  # a killed server's processes had not all gone
                Process.start(self)
            with suppress(psycopg.OperationalError):
                return self.run("SELECT 1")

        super().start()
        eventually(answers)

    def run(self, statement, database="postgres"):
        with psycopg.connect(
            f"postgresql://postgres@127.0.0.1:{self.port}/{database}", autocommit=True
        ) as connection:
            done = connection.execute(statement)
            return list(map(list, done)) if done.description else None

    def new_database(self):
        """The URL of an empty one, for a user with no more rights than to own it."""
        self.run(f"CREATE DATABASE {(name := f'lab_{secrets.token_hex(4)}')} OWNER lab")
        return f"postgresql://lab:p%40ss%2Fword@127.0.0.1:{self.port}/{name}?sslmode=disable"

    def close(self):
        if self.popen.poll() is None:
            self.stop(signal.SIGQUIT)
        shutil.rmtree(self.directory)


class PgBouncer(Process):
    """In transaction mode, with fewer connections to the server than the service has to it."""

    def __init__(self, program, server):
        self.server, self.port, self.user = server, free_port(), server.user
        users, settings = (server.directory / f"{name}-{self.port}" for name in ("users", "pgbouncer"))
        users.write_text(f'"lab" "{PASSWORD}"\n')
        settings.write_text(
            f"[databases]\n* = host=127.0.0.1 port={server.port}\n"
            f"[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {self.port}\nunix_socket_dir =\n"
            f"auth_type = scram-sha-256\nauth_file = {users}\n"
            "pool_mode = transaction\ndefault_pool_size = 3\nserver_round_robin = 1\n"
        )
        super().__init__([program, settings], settings.with_suffix(".log"), cwd=server.directory)
        eventually(lambda: "process up" in self.log.read_text())

    def new_database(self):
        return self.server.new_database().replace(f":{self.server.port}/", f":{self.port}/")


def dump_postgresql(server, url):
    command = [Path(server.command[0]).with_name("pg_dump"), "--inserts", "--no-owner", "--no-comments", url]
    lines = subprocess.run(command, check=True, capture_output=True, text=True).stdout.splitlines(
        keepends=True
    )
    return "".join(line for line in lines if not line.startswith(("--", "\\")) and line.strip())


def load_postgresql(url, dump):
    with psycopg.connect(url, autocommit=True) as connection:
        connection.execute(dump)
