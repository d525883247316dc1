"""One thin renderer for each file format. None computes or words anything."""

from collections.abc import Callable
from importlib import import_module

from rfexposure.reports.document import Document


def render_document(document: Document, format: str) -> bytes:
    """Imported late: the API and the assessment workers never render, and each library is slow to load."""
    render: Callable[[Document], bytes] = import_module(f"{__name__}.{format}").render
    return render(document)
