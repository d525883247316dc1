"""The web page and the API reference. The page is static files that call the same API as any client."""

from importlib.resources import files
from typing import Any

from flask import Blueprint, Response, render_template, send_from_directory

from rfexposure import __version__
from rfexposure_service.api import examples, openapi, views
from rfexposure_service.api.groups import GROUPS

pages = Blueprint("pages", __name__, static_folder="static", template_folder="templates")

_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)


@pages.after_request
def secure(response: Response) -> Response:
    response.headers["Content-Security-Policy"] = _POLICY
    return response


@pages.get("/")
def index() -> str:
    return render_template("index.html", version=__version__)


@pages.get("/openapi.json")
def openapi_document() -> Response:
    return views.respond(openapi.document())


@pages.get("/docs")
def docs() -> str:
    spec = openapi.document()
    return render_template(
        "docs.html", groups=_routes_by_group(spec), walk=examples.walk_through(), version=__version__
    )


@pages.get("/docs/<any('swagger-ui-bundle.js', 'swagger-ui.css'):name>")
def viewer_file(name: str) -> Response:
    return send_from_directory(str(files("flask_swagger_ui") / "dist"), name)


def _routes_by_group(spec: dict[str, Any]) -> dict[str, list[dict[str, str]]]:
    routes = [
        {"method": method.upper(), "path": path, **operation}
        for path, methods in spec["paths"].items()
        for method, operation in methods.items()
    ]
    return {
        group: [each for tag in tags for each in routes if tag in each["tags"]]
        for group, tags in GROUPS.items()
    }
