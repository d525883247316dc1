"""The API, the workers, and all of it together."""

import errno
import socket
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from typing import Any

from redis import RedisError

from rfexposure_service.api.slots import HTTP_THREADS
from rfexposure_service.launcher import embedded
from rfexposure_service.launcher.disk import DiskGuard, Wiper
from rfexposure_service.launcher.orphans import die_with_parent
from rfexposure_service.launcher.probes import api_answers, local_host
from rfexposure_service.launcher.processes import LaunchError, Part, Supervisor, own_command
from rfexposure_workers.children import check_children, use_start_method
from rfexposure_workers.connection import host_and_port
from rfexposure_workers.logs import configure_logging
from rfexposure_workers.pdf_seals import check_seals
from rfexposure_workers.progress import Progress, health_dir
from rfexposure_workers.requirements import check_server
from rfexposure_workers.settings import Settings, is_loopback, variable
from rfexposure_workers.startup import check_archive, with_paired_archive
from rfexposure_workers.store import Store
from rfexposure_workers.store.queue.work import Queue
from rfexposure_workers.tuning import allow_many_connections, collect_less


def _checked_stores(settings: Settings) -> Settings:
    """The settings, with the archive that Redis names if they name none."""
    if not settings.redis_url:
        raise LaunchError(
            f"Set {variable('redis_url')}, or use `rfexposure serve`, which brings its own server."
        )
    check_server(settings)
    settings = with_paired_archive(settings)
    check_archive(settings)
    return settings


def _check_exposure(settings: Settings) -> None:
    if is_loopback(settings.host) or settings.oidc_issuer:
        return
    try:
        protected = Store(settings).api_keys.in_use()
    except RedisError:
        raise LaunchError(
            f"Redis does not answer, so it is unknown whether keys protect {settings.host}."
        ) from None
    if not protected:
        raise LaunchError(
            f"With no API key the service listens on loopback only, not on {settings.host}. "
            "Create one with `rfexposure keys create TENANT`."
        )


def _address(settings: Settings) -> tuple[socket.AddressFamily, str]:
    try:
        found = socket.getaddrinfo(settings.host, settings.port, type=socket.SOCK_STREAM)
    except (OSError, UnicodeError):
        raise LaunchError(
            f"{settings.host!r} is not an address of this machine. Use 127.0.0.1 or 0.0.0.0."
        ) from None
    family, _, _, _, address = min(found, key=lambda entry: entry[0] != socket.AF_INET)
    return family, str(address[0])


def _check_port(settings: Settings) -> None:
    """The HTTP server would share a port with another instance of itself without a word."""
    family, address = _address(settings)
    try:
        socket.create_server((address, settings.port), family=family).close()
    except OSError as error:
        reason = (
            "is already in use" if error.errno == errno.EADDRINUSE else f"cannot be used on {settings.host}"
        )
        raise LaunchError(f"Port {settings.port} {reason}. Choose another with --port.") from None


def _load_app(settings: Settings, *_: object) -> Any:
    from rfexposure_service.api.app import create_app

    die_with_parent()
    configure_logging(settings.log_level)
    app = create_app(settings)
    collect_less()
    return app


def run_api(settings: Settings) -> None:
    from granian import Granian
    from granian.constants import HTTPModes, Interfaces

    settings = _checked_stores(settings)
    _check_exposure(settings)
    _check_port(settings)
    allow_many_connections()
    use_start_method(settings)
    Granian(
        "rfexposure",
        address=_address(settings)[1],
        port=settings.port,
        interface=Interfaces.WSGI,
        http=HTTPModes.http1,
        workers=settings.api_processes,
        blocking_threads=HTTP_THREADS,
        backlog=4096,
        backpressure=30_000,
        respawn_failed_workers=True,
        workers_kill_timeout=10,
        websockets=False,
        log_enabled=False,
    ).serve(target_loader=partial(_load_app, settings), wrap_loader=False)


def _stores(settings: Settings) -> dict[str, str]:
    return {variable(name): getattr(settings, name) or "" for name in ("redis_url", "database_url")}


def _worker_parts(settings: Settings, queues: Sequence[Queue]) -> list[Part]:
    environment = _stores(settings) | {variable("health_dir"): str(settings.health_dir or "")}
    return [
        Part(
            f"{queue} worker",
            own_command("worker", "--queue", queue),
            environment,
            Progress(settings, queue).is_recent,
        )
        for queue in queues
    ]


def run_workers(settings: Settings, queues: Sequence[Queue]) -> int:
    """Each queue gets a Celery worker of its own, so that none can starve another."""
    from rfexposure_workers.worker import run_worker

    settings = _checked_stores(settings)
    if len(queues) == 1:
        return run_worker(settings, queues[0])
    check_children(settings)  # or the workers would be restarted for ever
    if Queue.REPORTS in queues:
        check_seals(settings)
    with Supervisor() as supervisor:
        supervisor.start(*_worker_parts(settings, queues))
        supervisor.watch()
    return 0


def serve(settings: Settings, announce: Callable[[str, bool], None]) -> None:
    """`announce` gets the URL, and whether keys are needed, once the API answers."""
    with ExitStack() as stack:
        held_files = [] if settings.redis_url else [stack.enter_context(embedded.locked(settings))]
        _check_port(settings)
        check_children(settings)
        check_seals(settings)
        supervisor = stack.enter_context(Supervisor())
        chores: list[Callable[[], None]] = []
        if held_files:
            if not embedded.start_server(supervisor, settings, held_files[0]):
                return
            settings = replace(embedded.embedded_settings(settings), health_dir=health_dir(settings))
            chores = [DiskGuard(settings).check, Wiper(settings).check]
            chores[0]()
            check_archive(settings)
        else:
            settings = _checked_stores(settings)
            if not embedded.answers(settings):
                raise LaunchError(
                    f"Redis does not answer at {variable('redis_url')}. Check the address and password."
                )
        _check_exposure(settings)
        needs_key = bool(settings.oidc_issuer) or Store(settings).api_keys.in_use()
        command = own_command("api", "--host", settings.host, "--port", str(settings.port))
        is_live = partial(api_answers, settings, "/healthz")
        api = Part("API", command, _stores(settings), is_live, held_files)
        supervisor.start(*_worker_parts(settings, list(Queue)))
        supervisor.start(api)
        if supervisor.wait_until(is_live, api):
            announce(f"http://{host_and_port(local_host(settings), settings.port)}", needs_key)
            supervisor.watch(*chores)
