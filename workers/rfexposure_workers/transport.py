"""kombu's Redis transport, adapted to keep working when the server is full: accepted work must still finish."""

from contextlib import suppress
from functools import cache
from typing import Any

import redis
from celery.app.amqp import AMQP
from kombu.connection import Connection
from redis.exceptions import OutOfMemoryError

_PUSH_PAST_THE_LIMIT = "#!lua flags=allow-oom\nreturn redis.call('LPUSH', KEYS[1], unpack(ARGV))"


class _Client(redis.Redis):
    def pipeline(self, transaction: bool = True, shard_hint: Any = None) -> Any:
        """A full Redis 7.0 refuses MULTI. Our messages are replaceable, so none needs a transaction."""
        return super().pipeline(False, shard_hint)

    def lpush(self, name: Any, *values: Any) -> Any:
        """There is at most one message for each waiting item, so the list cannot grow without bound."""
        try:
            return super().lpush(name, *values)
        except OutOfMemoryError:
            return self.eval(_PUSH_PAST_THE_LIMIT, 1, name, *values)


@cache
def _tolerant(stock: Any) -> type:
    class Channel(stock.Channel):  # type: ignore[misc]
        def _get_client(self) -> type:
            return _Client

        def _queue_bind(self, *arguments: Any) -> None:
            with suppress(OutOfMemoryError):  # tasks are sent straight to their queue, and need no binding
                super()._queue_bind(*arguments)

        def maybe_refresh_binding_expiry(self) -> None:
            with suppress(OutOfMemoryError):
                super().maybe_refresh_binding_expiry()

    return type(stock.__name__, (stock,), {"Channel": Channel})


class _Connection(Connection):  # type: ignore[misc]
    def get_transport_cls(self) -> type:
        return _tolerant(super().get_transport_cls())


class Messaging(AMQP):  # type: ignore[misc]
    """Installing the transport here lets the broker's URL keep its ordinary scheme, which Flower reads."""

    Connection = _Connection
