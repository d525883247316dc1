"""Which of the values that a reviewer supplied were used. A document's own figure always wins over one."""

from collections.abc import Iterator, Mapping
from typing import Any

from rfexposure.model.results import Result


def unused_settings(
    settings: Mapping[str, str], request: Mapping[str, Any] | None, result: Result | None
) -> set[str]:
    if not (settings and request and result):
        return set()
    read = {each.pointer for each in result.reading.figures} if result.reading else set()
    fields = [(pointer, value) for pointer, value in _fields(request, "") if pointer not in read]
    return {key for key, text in settings.items() if not _is_used(key, text, fields)}


def _is_used(key: str, text: str, fields: list[tuple[str, Any]]) -> bool:
    name = key.rpartition(":")[2].strip().replace(".", "/").removeprefix("default_")
    values = [value for pointer, value in fields if pointer.endswith(f"/{name}")]
    if name == "regions":
        return any(region in value for value in values for region in text.upper().replace(",", " ").split())
    # A list or a number has been converted, and no longer equals its text.
    return name == "simultaneous" or any(value == text or not isinstance(value, str) for value in values)


def _fields(node: Any, pointer: str) -> Iterator[tuple[str, Any]]:
    if isinstance(node, dict | list):
        for key, inner in node.items() if isinstance(node, dict) else enumerate(node):
            if key not in ("claims", "working"):
                yield f"{pointer}/{key}", inner
                yield from _fields(inner, f"{pointer}/{key}")
