"""The Celery app. A message carries no job; it tells a worker to take the next item of its queue."""

import os
from typing import Any

import kombu
from celery import Celery
from kombu.exceptions import KombuError
from redis import RedisError

from rfexposure_workers.connection import Address, broker_config
from rfexposure_workers.logs import log
from rfexposure_workers.masters import Master
from rfexposure_workers.settings import Settings
from rfexposure_workers.store.queue.work import Queue
from rfexposure_workers.transport import Messaging

TASKS = {
    Queue.ASSESS: "rfexposure.assess",
    Queue.DOCUMENTS: "rfexposure.read_documents",
    Queue.REPORTS: "rfexposure.render_report",
    Queue.WEBHOOKS: "rfexposure.deliver_webhook",
}
# Past this the process is killed, which counts as one of the item's attempts.
TIME_LIMIT_SECONDS = 600
READING_TIME_LIMIT_SECONDS = 3600  # each file has a shorter limit of its own
# The sweep sends the rest, so that a large batch does not hold its upload open.
_MOST_WAKE_UPS_AT_ONCE = 200


def celery_app(settings: Settings, app_class: Any = Celery) -> Any:
    app = app_class("rfexposure", set_as_current=False, amqp=Messaging)
    app.conf.update(
        **broker_config(settings),
        accept_content=["json"],
        task_ignore_result=True,
        task_publish_retry=False,
        task_time_limit=TIME_LIMIT_SECONDS,
        task_queues=[
            kombu.Queue(
                queue.broker_list, kombu.Exchange(queue.broker_list), queue.broker_list, alias=str(queue)
            )
            for queue in Queue
        ],
        task_default_queue=Queue.ASSESS.broker_list,
        task_create_missing_queues=False,
        task_routes={name: {"queue": queue.broker_list} for queue, name in TASKS.items()},
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        broker_channel_error_retry=True,
        worker_prefetch_multiplier=1,
        worker_enable_remote_control=settings.celery_monitoring,
        worker_send_task_events=settings.celery_monitoring,
        worker_redirect_stdouts=False,
        worker_cancel_long_running_tasks_on_connection_loss=False,
        worker_max_memory_per_child=1024 * 1024,  # KiB; Typst keeps what a large report needed
        worker_proc_alive_timeout=30,
    )
    return app


class Waker:
    """Sends the messages. That may fail without harm: the work is already stored, and the sweep replaces them."""

    def __init__(self, app: Any, master: Master) -> None:
        self.app, self.master = app, master
        # kombu's own pool would put its stock transport in place of ours.
        self._idle: list[Any] = []
        self._idle_are_for: tuple[int, frozenset[Address]] | None = None

    def __call__(self, queue: Queue, count: int = 1) -> None:
        if not count:
            return
        idle = self._idle_producers()
        try:
            producer = idle.pop()
        except IndexError:
            producer = self.app.amqp.Producer(self.app.connection_for_write(), auto_declare=False)
        try:
            for _ in range(min(count, _MOST_WAKE_UPS_AT_ONCE)):
                self.app.send_task(TASKS[queue], producer=producer, ignore_result=True)
        except (KombuError, RedisError, OSError):
            log.warning("A message to the workers was not sent; the sweep will replace it", exc_info=True)
            producer.connection.collect()
        else:
            idle.append(producer)

    def _idle_producers(self) -> list[Any]:
        """None after a fork, nor after a failover, when the old master would still take messages."""
        are_for = os.getpid(), self.master.named()
        if are_for != self._idle_are_for:
            self._idle, self._idle_are_for = [], are_for
        return self._idle
