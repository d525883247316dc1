"""The real command, with an empty Celery task and a route that waits for one."""

import functools
import os
import uuid

from celery import shared_task

from rfexposure_service.api import app
from rfexposure_service.api.context import context
from rfexposure_service.cli import main
from rfexposure_workers import broker
from rfexposure_workers.broker import celery_app
from rfexposure_workers.settings import load_settings
from rfexposure_workers.store import Store
from rfexposure_workers.store.queue.work import Queue
from rfexposure_workers.store.redis_keys import Key

real_create_app = app.create_app


@functools.cache
def store():
    return Store(load_settings())


@shared_task(name="empty")
def empty(announce=None):
    if announce:
        store().redis.publish(Key.DONE_CHANNEL, announce)


def send_empty(celery, announce=None):
    celery.send_task("empty", args=[announce], queue=Queue.ASSESS.broker_list, ignore_result=True)


def create_app(settings):
    flask, celery = real_create_app(settings), celery_app(settings)

    @flask.post("/empty")
    def round_trip():
        key = uuid.uuid4().hex
        # The first read sends the task; the second follows its announcement.
        reads = iter([functools.partial(send_empty, celery, key), lambda: True])
        return {"done": context().waiters.wait("baseline", key, 10, lambda: next(reads)(), bool)}

    return flask


if __name__ == "__main__":
    app.create_app = create_app
    if os.environ.pop("RFEXPOSURE_STOCK_ACKNOWLEDGEMENTS", None):
        real_config = broker.broker_config

        def stock_config(settings):
            config = real_config(settings) | {"task_acks_late": True}
            config["broker_transport_options"]["ack_emulation"] = True
            return config

        broker.broker_config = stock_config
    main()
