"""The files of one application, read on every core."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from importlib import import_module

from rfexposure.intake import limits
from rfexposure.model.applications import ApplicationResult, Draft
from rfexposure.model.errors import InputError
from rfexposure.parallel.children import is_forked
from rfexposure.parallel.documents import (
    PageProgress,
    Paths,
    for_a_child,
    load_readers,
    options_of,
    reading_fault,
    sources_at,
)
from rfexposure.parallel.isolation import Job, bounded, in_order, report_progress
from rfexposure.reading.options import SheetOptions
from rfexposure.reading.product.read import ReadDocument
from rfexposure.reading.recognition.recogniser import Recogniser
from rfexposure.reading.sources import Source, Unpacked

# Is told how many files have been read, and how many there are.
Progress = Callable[[int, int], None]


def review_application(
    paths: Paths,
    regions: Sequence[str] = (),
    settings: Mapping[str, str] | None = None,
    progress: Progress | None = None,
) -> ApplicationResult:
    """These files, folders and archives as the documents of one product.

    `regions` and `settings` supply what its exposure report lacks. Raises InputError if there is no file.
    """
    from rfexposure.application import review_documents  # slow to import

    return review_documents(read_all(sources_at(paths), options_of(regions, settings), progress))


def draft_request(paths: Paths, progress: Progress | None = None) -> Draft:
    """A request from a product's test reports. Raises InputError if they show no radio."""
    from rfexposure.application.drafting import draft_of  # slow to import

    return draft_of(read_all(sources_at(paths), SheetOptions(), progress))


def check_count(files: int) -> None:
    if not files:
        raise InputError.at("", "There is no file. Give the documents of one product.")
    if files > limits.MAX_APPLICATION_FILES:
        detail = (
            f"An application takes up to {limits.MAX_APPLICATION_FILES} files. Give one product's at a time."
        )
        raise InputError.at("", detail)


def load_product_readers() -> None:
    load_readers()
    if is_forked():
        import_module("rfexposure.reading.product.documents")


def read_all(
    sources: Sequence[Source],
    options: SheetOptions,
    progress: Progress | None = None,
    pages: PageProgress | None = None,
) -> list[ReadDocument]:
    check_count(len(sources))
    load_product_readers()
    documents: list[ReadDocument] = []
    for source, read in zip(sources, in_order(_jobs(sources, options, pages)), strict=True):
        documents.append(read.named(len(documents) + 1, source.name))
        if progress:
            progress(len(documents), len(sources))
    return documents


def _jobs(
    sources: Sequence[Source], options: SheetOptions, pages: PageProgress | None
) -> Iterator[Job[ReadDocument]]:
    unpacked = Unpacked()
    for source in sources:
        try:
            run = partial(_read, for_a_child(source, unpacked), options)
        except InputError as error:
            run = partial(ReadDocument.unread, error.errors)
        yield Job(
            run,
            lambda what: ReadDocument.unread([reading_fault(what)]),
            pages and partial(pages, source.name),
        )


def _read(source: Source, options: SheetOptions) -> ReadDocument:
    from rfexposure.reading.product.documents import read_product_document

    try:
        with bounded(limits.MAX_READING_SECONDS, limits.MAX_READING_MEMORY_BYTES), source.open() as file:
            return read_product_document(
                file, source.name, options, None, Recogniser(progress=report_progress)
            )
    except InputError as error:
        return ReadDocument.unread(error.errors)
