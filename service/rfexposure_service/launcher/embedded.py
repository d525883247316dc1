"""The embedded Valkey server: a private socket, and every write synced to the data directory."""

import errno
import fcntl
import hashlib
import os
import shlex
import stat
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

import psutil
import redis

from rfexposure_service.launcher.disk import disk_trouble
from rfexposure_service.launcher.journal import ends_in_zeros
from rfexposure_service.launcher.memory import limit_bytes
from rfexposure_service.launcher.processes import LaunchError, Part, Supervisor
from rfexposure_service.launcher.valkey import server_program
from rfexposure_workers.connection import connect
from rfexposure_workers.logs import log
from rfexposure_workers.masters import master_of
from rfexposure_workers.settings import Settings, sqlite_url
from rfexposure_workers.store.redis_keys import Key

ARCHIVE = "archive/records.sqlite3"
_LOG = "store/server.log"
_LONGEST_SOCKET_PATH = 100
_LEFTOVERS_STOP_WITHIN_SECONDS = 25


def socket_path(directory: Path) -> Path:
    path = directory / "run" / "redis.sock"
    text = str(path)
    if len(text) <= _LONGEST_SOCKET_PATH and text.isascii() and not any(mark in text for mark in " %?#;:@"):
        return path
    # Too long for a socket, or awkward in a URL.
    name = hashlib.sha256(os.fsencode(directory)).hexdigest()[:16]
    return Path(tempfile.gettempdir()) / f"rfexposure-{name}" / "redis.sock"


def embedded_settings(settings: Settings) -> Settings:
    directory = settings.embedded_dir
    database_url = settings.database_url or sqlite_url(directory / ARCHIVE)
    return replace(settings, redis_url=f"unix://{socket_path(directory)}", database_url=database_url)


def release_lost_archive(settings: Settings) -> None:
    """The data directory has one place for its archive. If nothing is there, what Redis holds is all there is."""
    path, client = settings.embedded_dir / ARCHIVE, master_of(settings).client()
    is_own = settings.database_url == sqlite_url(path) and client.hexists(Key.PAIRING, "url")
    if is_own and not path.exists():
        log.error(
            f"{path} is missing, and older records with it. A new archive begins; import a backup into it."
        )
        client.unlink(Key.PAIRING, Key.SCANNED)


def answers(settings: Settings) -> bool:
    try:
        master_of(settings).client().exists(Key.API_KEYS)
    except redis.RedisError:
        return False
    return True


def _is_responsive(settings: Settings) -> bool:
    """Any answer will do, even that it is loading or busy."""
    try:
        with connect(settings) as client:
            client.ping()
    except redis.RedisError as error:
        return isinstance(error, redis.BusyLoadingError | redis.ResponseError)
    return True


def _make_private(directory: Path) -> None:
    directory.mkdir(mode=0o700, parents=True, exist_ok=True)
    found = directory.lstat()
    if found.st_uid != os.getuid() or not stat.S_ISDIR(found.st_mode):
        raise LaunchError(f"{directory} belongs to someone else. Remove it, or choose another --data-dir.")
    directory.chmod(0o700)


def _is_alive(pid: int) -> bool:
    try:
        return bool(psutil.Process(pid).status() != psutil.STATUS_ZOMBIE)
    except psutil.Error as error:
        return isinstance(error, psutil.AccessDenied)


@contextmanager
def locked(settings: Settings) -> Iterator[int]:
    """The data directory's lock. The server and the API hold it too, so it is free only when they have gone."""
    directory = settings.embedded_dir
    try:
        directory.mkdir(mode=0o700, parents=True, exist_ok=True)
        for private in (directory / "store", socket_path(directory).parent):
            _make_private(private)
        lock = os.open(directory / "lock", os.O_RDWR | os.O_CREAT, 0o600)
    except OSError as error:
        mend = "The disk is full: free some space, or choose" if error.errno == errno.ENOSPC else "Choose"
        raise LaunchError(
            f"Cannot use {directory} for data: {error.strerror}. {mend} another --data-dir."
        ) from None
    try:
        _acquire(lock, settings)
        with suppress(OSError):  # on a full disk, the data must still be readable
            os.ftruncate(lock, 0)
            os.pwrite(lock, str(os.getpid()).encode(), 0)
        yield lock
    finally:
        os.close(lock)


def _acquire(lock: int, settings: Settings) -> None:
    deadline = time.monotonic() + _LEFTOVERS_STOP_WITHIN_SECONDS
    while True:
        with suppress(BlockingIOError):
            return fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        holder = os.pread(lock, 32, 0).decode(errors="replace")
        if (holder.isdecimal() and _is_alive(int(holder))) or time.monotonic() > deadline:
            raise LaunchError(
                f"The data directory {settings.embedded_dir} is in use by another rfexposure (process {holder}). "
                "Stop that one, or choose another --data-dir."
            )
        time.sleep(0.1)  # the launcher was killed, and its parts are on their way out


def _log_size(directory: Path) -> int:
    with suppress(OSError):
        return (directory / _LOG).stat().st_size
    return 0


def _explain(directory: Path, log_from: int) -> str:
    """Why the server stopped. What its log held before `log_from` is about earlier runs."""
    said = b""
    with suppress(OSError), (directory / _LOG).open("rb") as file:
        file.seek(max(log_from, _log_size(directory) - 4096))
        said = file.read()
    zeros = ends_in_zeros(directory)
    if zeros or b"reading the append only file" in said:
        damage = "ends in zeros, as after a power cut" if zeros else "is damaged"
        command = f"rfexposure repair --data-dir {shlex.quote(str(directory))}"
        return f"Its append-only file {damage}. Run `{command}`, which keeps a copy."
    return disk_trouble(directory) or f"See {directory / _LOG}."


def start_server(supervisor: Supervisor, settings: Settings, lock: int) -> bool:
    """Returns once the data is loaded; False if told to stop first."""
    directory = settings.embedded_dir
    if ends_in_zeros(directory):  # the server would overlook one or two, and append after them
        raise LaunchError(f"The embedded server cannot start. {_explain(directory, 0)}")
    options = {
        "port": "0",
        "unixsocket": str(socket_path(directory)),
        "unixsocketperm": "600",
        "dir": str(directory / "store"),
        "appendonly": "yes",
        "appendfsync": "always",
        "maxmemory": str(limit_bytes(settings)),
        "maxmemory-policy": "noeviction",
        "save": "",
        "logfile": str(directory / _LOG),
        "loglevel": "warning",
    }
    arguments = [word for name, value in options.items() for word in (f"--{name}", value)]
    # The server stops on a locale that the machine lacks.
    command, connected = [str(server_program()), *arguments], embedded_settings(settings)
    part = Part(
        "embedded server",
        command,
        {"LC_ALL": "C"},
        partial(_is_responsive, connected),
        [lock],
        partial(_explain, directory, _log_size(directory)),
    )
    supervisor.start(part)
    if not supervisor.wait_until(partial(answers, connected), part):
        return False
    release_lost_archive(connected)
    return True


@contextmanager
def reachable(settings: Settings) -> Iterator[Settings]:
    """Settings whose Redis is up: the configured one, that of a running `serve`, or one started for the while."""
    if settings.redis_url:
        yield settings
    elif answers(embedded_settings(settings)):
        yield embedded_settings(settings)
    else:
        with locked(settings) as lock, Supervisor() as supervisor:
            if not start_server(supervisor, settings, lock):
                raise KeyboardInterrupt
            supervisor.interrupt_on_signal()
            yield embedded_settings(settings)
