"""Routes for health probes and Prometheus. They need no key and show nothing of any tenant."""

from flask import Response
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest

from rfexposure import __version__
from rfexposure_service.api import views
from rfexposure_service.api.context import context
from rfexposure_service.api.metrics import StoreCollector
from rfexposure_service.api.operations import Reply, route
from rfexposure_workers.store.redis_keys import Key


@route("GET", "/healthz", {200: Reply("The process is up.", views.Health)}, needs_store=False)
def get_health() -> Response:
    """Liveness

    It answers whether or not Redis does, and however many clients are waiting.
    """
    return views.respond(views.Health("ok", __version__))


@route(
    "GET", "/readyz", {200: Reply("The store answers. It may still be full.", views.Health)}, problems=[503]
)
def get_readiness() -> Response:
    """Readiness

    It does not ask the archive: while that is away, jobs are still accepted.
    """
    context().store.redis.exists(Key.API_KEYS)  # unlike PING on older servers, this fails while Redis loads
    return views.respond(views.Health("ok", __version__))


@route("GET", "/metrics", {200: Reply("Prometheus text.", media_types=["text/plain"])})
def get_metrics() -> Response:
    """Metrics

    They are kept in Redis, so every API process reports the same figures.
    """
    return Response(generate_latest(StoreCollector(context().store)), content_type=CONTENT_TYPE_LATEST)
