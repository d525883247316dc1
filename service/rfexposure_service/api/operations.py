"""Routes are declared once, with what they take and answer; Flask and the OpenAPI document both read that."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

from marshmallow import Schema

from rfexposure_service.api.inputs import NoQuery
from rfexposure_service.api.views import Pending

View = TypeVar("View", bound=Callable[..., Any])


class Reply(NamedTuple):
    description: str
    view: type | None = None
    media_types: Sequence[str] = ("application/json",)
    headers: Sequence[str] = ()


@dataclass(frozen=True)
class Operation:
    method: str
    path: str
    handler: Callable[..., Any]
    replies: Mapping[int, Reply]
    query: Schema = field(default_factory=NoQuery)
    body: type[Schema] | None = None
    takes_file: bool = False
    takes_many_files: bool = False
    takes_word_file: bool = False
    needs_store: bool = True
    role: str | None = None
    tag: str | None = (
        None  # default: the handler's module name. Generated clients import by tag, so tags must not change
    )
    headers: Sequence[str] = ()
    problems: Sequence[int] = ()
    arguments: Mapping[str, str] = field(default_factory=dict)  # fixed, for a handler with several paths

    @property
    def name(self) -> str:
        return "_".join((self.handler.__name__, *self.arguments.values()))

    @property
    def least_role(self) -> str:
        """Unless the route names a role, GET needs `read` and every other method needs `admin`."""
        return self.role or ("read" if self.method == "GET" else "admin")

    @property
    def needs_tenant(self) -> bool:
        return self.path.startswith("/v1/")


OPERATIONS: list[Operation] = []


def route(method: str, path: str, replies: Mapping[int, Reply], **options: Any) -> Callable[[View], View]:
    """The handler's docstring is the operation's summary and description."""

    def register(handler: View) -> View:
        OPERATIONS.append(Operation(method, path, handler, replies, **options))
        return handler

    return register


def route_formats(
    path: str, media_types: Mapping[str, str], view: type | None = None, **options: Any
) -> Callable[[View], View]:
    """One GET route for each format of a rendered file."""

    def register(handler: View) -> View:
        for format, media_type in media_types.items():
            replies = {
                200: Reply("The file.", view, [media_type.partition(";")[0]], ["ETag"]),
                202: Reply("Not ready yet.", Pending, headers=["Retry-After"]),
                304: Reply("Unchanged.", media_types=()),
            }
            headers = ["Prefer", "If-None-Match"]
            route(
                "GET",
                f"{path}.{format}",
                replies,
                headers=headers,
                problems=[404, 409],
                arguments={"format": format},
                **options,
            )(handler)
        return handler

    return register
