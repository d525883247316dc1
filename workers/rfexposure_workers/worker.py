"""The Celery app as workers run it: a task for each kind of work, and the sweep on the consumer's timer."""

import os
import socket
import time
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

from celery import Celery, bootsteps, signals
from celery.worker.consumer import Consumer
from celery.worker.state import maybe_shutdown
from redis import ConnectionError as RedisConnectionError
from redis import ResponseError

from rfexposure_workers.broker import READING_TIME_LIMIT_SECONDS, TASKS, Waker, celery_app
from rfexposure_workers.children import check_children, pool_start_method, tidy_up, use_start_method
from rfexposure_workers.logs import configure_logging, log
from rfexposure_workers.pdf_seals import check_seals
from rfexposure_workers.runner import Runner
from rfexposure_workers.settings import Settings
from rfexposure_workers.store import Store
from rfexposure_workers.store.queue.work import Queue
from rfexposure_workers.tuning import collect_less

# The first release's API sends this to every queue.
_EARLIER_TASK = "rfexposure.run_next"
_FOLLOW_SECONDS = 0.25


class _WorkerApp(Celery):  # type: ignore[misc]
    rebuild: Callable[[], Any]

    def __reduce__(self) -> tuple[Callable[[], Any], tuple[()]]:
        """Celery sends a spawned process of its pool the app's configuration alone, without our tasks."""
        return self.rebuild, ()


def worker_app(settings: Settings, rebuild: Callable[[], Any]) -> Any:
    """`rebuild` must be picklable. It gives the same app in a process that was spawned, and so inherits nothing."""
    use_start_method(settings)
    app, store = celery_app(settings, _WorkerApp), Store(settings)
    app.rebuild = rebuild
    runner = app.runner = Runner(store, Waker(app, store.server.master))
    # In a spawned process, Celery would otherwise bind each task to whichever app is current.
    task = partial(app.task, lazy=False, shared=False)

    @task(name=TASKS[Queue.ASSESS])  # type: ignore[untyped-decorator]
    def assess() -> str | None:
        """Assess the next single filing, or the next chunk of a batch."""
        return runner.run_next(Queue.ASSESS)

    @task(name=TASKS[Queue.DOCUMENTS], time_limit=READING_TIME_LIMIT_SECONDS)  # type: ignore[untyped-decorator]
    def read_documents() -> str | None:
        """Read the next group of a batch's files."""
        return runner.run_next(Queue.DOCUMENTS)

    @task(name=TASKS[Queue.REPORTS])  # type: ignore[untyped-decorator]
    def render_report() -> str | None:
        """Render the next report, summary or picture of a page."""
        return runner.run_next(Queue.REPORTS)

    @task(name=TASKS[Queue.WEBHOOKS])  # type: ignore[untyped-decorator]
    def deliver_webhook() -> str | None:
        """Make the next attempt to deliver an event."""
        return runner.run_next(Queue.WEBHOOKS)

    @task(name=_EARLIER_TASK, bind=True)  # type: ignore[untyped-decorator]
    def run_next(called: Any) -> str | None:
        arrived_on = called.request.delivery_info["routing_key"]
        return runner.run_next(next(queue for queue in Queue if queue.broker_list == arrived_on))

    app.steps["consumer"].add(_Upkeep)
    app.conf.worker_consumer = f"{__name__}:{PatientConsumer.__name__}"
    app.conf.worker_pool_start_method = pool_start_method()
    signals.worker_process_shutdown.connect(tidy_up)
    return app


class PatientConsumer(Consumer):  # type: ignore[misc]
    """It outlasts an outage of Redis, and stays healthy meanwhile."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        # These need channels. Workers share nothing through gossip, and no message is worth revoking.
        quiet = {"without_gossip": True, "without_mingle": True}
        if not options["app"].conf.worker_send_task_events:
            quiet["without_heartbeat"] = True
        super().__init__(*arguments, **options | quiet)

    @property
    def queues(self) -> list[Queue]:
        return [queue for queue in Queue if queue.broker_list in self.app.amqp.queues.consume_from]

    def _report(self, error: Exception, _: float = 0) -> None:
        log.warning("Redis is unavailable; reconnecting", exc_info=error)
        self.app.runner.record_progress(self.queues)

    def ensure_connected(self, conn: Any) -> Any:
        """Celery backs off to 30 s between attempts, which alone would use up the recovery time."""
        return conn.ensure_connection(
            self._report, None, interval_start=0.5, interval_step=0.5, interval_max=3, callback=maybe_shutdown
        )

    def on_connection_error_before_connected(self, exc: Exception) -> None:
        self._report(exc)

    def on_connection_error_after_connected(self, exc: Exception) -> None:
        self._report(exc)
        with warnings.catch_warnings(action="ignore"):  # about late acknowledgements, which we do not use
            super().on_connection_error_after_connected(exc)
        if isinstance(exc, ResponseError):  # a refusal will be there again
            time.sleep(1)


class _Upkeep(bootsteps.StartStopStep):  # type: ignore[misc]
    requires = ("celery.worker.consumer.tasks:Tasks",)
    timers: tuple[Any, ...] = ()

    def start(self, consumer: PatientConsumer) -> None:
        runner: Runner = consumer.app.runner
        master = runner.store.server.master
        connected_to = master.named()

        def follow() -> None:
            if master.named() != connected_to:  # the old master would keep this connection for some seconds
                raise RedisConnectionError("The Sentinels name another master.")

        def sweep() -> None:
            runner.sweep(consumer.queues)

        sweep()
        settings = runner.store.settings
        every = {sweep: settings.sweep_ms / 1000}
        if settings.redis_sentinels:
            every[follow] = _FOLLOW_SECONDS
        self.timers = tuple(consumer.timer.call_repeatedly(seconds, step) for step, seconds in every.items())

    def stop(self, consumer: PatientConsumer) -> None:
        for timer in self.timers:
            timer.cancel()


def _own_app(settings: Settings) -> Any:
    """The app of `rfexposure worker`, with its process set up for it."""
    configure_logging(settings.log_level)
    signals.setup_logging.connect(lambda **_: None, weak=False)  # keeps Celery from replacing our handler
    app = worker_app(settings, partial(_own_app, settings))
    app.set_default()
    collect_less()
    return app


def run_worker(settings: Settings, queue: Queue) -> int:
    """Until SIGTERM, after which the items in hand are finished. Returns the exit status."""
    app = _own_app(settings)
    pool, concurrency = {
        Queue.ASSESS: ("prefork", settings.assess_processes),
        Queue.DOCUMENTS: ("prefork", settings.document_processes),
        Queue.REPORTS: ("prefork", settings.report_processes),
        Queue.WEBHOOKS: ("threads", settings.webhook_threads),  # deliveries only wait on the network
    }[queue]
    if pool == "prefork":
        check_children(settings)
    if queue is Queue.REPORTS:
        check_seals(settings)
    worker = app.Worker(
        hostname=f"{queue}-{os.getpid()}@{socket.gethostname()}",
        queues=[queue.broker_list],
        pool_cls=pool,
        concurrency=concurrency,
        quiet=True,
    )
    worker.start()
    return int(worker.exitcode or 0)
