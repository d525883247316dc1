"""The Flask application."""

import re
import secrets
import time
from collections.abc import Callable
from typing import Any

from flask import Flask, Response, g, request

from rfexposure_service import web
from rfexposure_service.api import problems, routes
from rfexposure_service.api.context import Context, context
from rfexposure_service.api.inputs import read_query
from rfexposure_service.api.operations import OPERATIONS, Operation
from rfexposure_service.web.signing_in import signing_in
from rfexposure_workers.logs import log
from rfexposure_workers.settings import Settings
from rfexposure_workers.store import Store
from rfexposure_workers.store.ids import AssessmentId

__all__ = ["create_app", "routes"]

_POLICY = "default-src 'none'; frame-ancestors 'none'"


def create_app(settings: Settings, shared: Context | None = None) -> Flask:
    app = Flask(__name__, static_folder=None)
    app.extensions["rfexposure"] = shared or Context(Store(settings))
    for operation in OPERATIONS:
        app.add_url_rule(operation.path, operation.name, _view(operation), methods=[operation.method])
    app.register_blueprint(web.pages)
    app.register_blueprint(signing_in)
    problems.register(app)
    app.before_request(_begin)
    app.after_request(_end)
    return app


def _view(operation: Operation) -> Callable[..., Any]:
    """Every /v1 route passes through here, so none can forget to establish its tenant and role."""

    def view(**path: str) -> Any:
        arguments: dict[str, Any] = {**path, **operation.arguments}
        if operation.needs_tenant:
            g.caller = context().access.caller()
            g.caller.needs(operation.least_role)
            query = read_query(operation.query)
            arguments |= {"query": query} if operation.query.fields else {}
        return operation.handler(**arguments)

    def gated(**path: str) -> Any:
        with context().gate.place():
            return view(**path)

    return gated if operation.needs_store else view


def _begin() -> None:
    offered = request.headers.get("X-Request-ID", "")
    g.request_id = offered if re.fullmatch("[A-Za-z0-9-]{8,64}", offered) else secrets.token_hex(8)
    g.started = time.monotonic()


def _end(response: Response) -> Response:
    headers = response.headers
    headers["X-Request-ID"] = g.request_id
    headers["X-Content-Type-Options"] = "nosniff"
    headers["Referrer-Policy"] = "same-origin"
    headers.setdefault("Content-Security-Policy", _POLICY)
    headers.setdefault("Cache-Control", "no-store")
    if "caller" in g:
        headers["Vary"] = "Authorization, Prefer"
    if "preference_applied" in g:
        headers["Preference-Applied"] = g.preference_applied
    if request.path.startswith("/v1/"):
        # Log the route's pattern and not the URL, whose query may name a device.
        job_id = g.get("job_id") or (request.view_args or {}).get("id", "")
        entry = {
            "request_id": g.request_id,
            "job_id": job_id if AssessmentId.parse(job_id) else None,
            "tenant": g.caller.tenant if "caller" in g else None,
            "actor": g.caller.actor if "caller" in g else None,
            "method": request.method,
            "route": request.url_rule and request.url_rule.rule,
            "status": response.status_code,
            "duration_ms": round(1000 * (time.monotonic() - g.started), 1),
        }
        log.info("Answered", extra=entry)
    return response
