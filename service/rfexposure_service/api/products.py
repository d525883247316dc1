"""Sorting the files of one upload into products, by their folders."""

from functools import partial
from pathlib import Path, PurePosixPath
from typing import BinaryIO

from rfexposure.intake import limits
from rfexposure.model.errors import Fault, InputError
from rfexposure.parallel.applications import check_count
from rfexposure.reading.sources import Source, expanded
from rfexposure_workers.store.records.originals import Spool, kept_name

LOOSE_FILES = "Files in no folder"


def products_in(spool: Spool, directory: str) -> dict[str, list[Source]]:
    """By the name of each product's folder. The uploads are copied into `directory`, to list their members."""
    sources, budget = list[Source](), [limits.MAX_ZIP_MEMBERS, limits.MAX_FILE_BYTES]
    spool.file.seek(0)
    for number, upload in enumerate(spool.uploads):
        path = Path(directory, str(number))
        with path.open("wb") as copy:
            for start in range(0, upload.size_bytes, 1 << 20):
                copy.write(spool.file.read(min(1 << 20, upload.size_bytes - start)))
        sources += expanded(Source(upload.name, path), budget)
    paths = [PurePosixPath(each.name.replace("\\", "/")).parts for each in sources]
    depth = 0
    # Folders that hold everything are no products, unless they hold only files.
    while all(len(parts) > depth + 1 and parts[depth] == paths[0][depth] for parts in paths) and any(
        len(parts) > depth + 2 for parts in paths
    ):
        depth += 1
    products: dict[str, list[Source]] = {}
    for source, parts in zip(sources, paths, strict=True):
        folder = parts[depth].removesuffix(".zip") if len(parts) > depth + 1 else LOOSE_FILES
        products.setdefault(folder[: limits.MAX_NAME_LENGTH], []).append(source)
    if len(products) > limits.MAX_APPLICATIONS:
        raise InputError.at("", f"An upload takes up to {limits.MAX_APPLICATIONS} applications. Split it.")
    for own in products.values():
        check_count(len(own))
    return dict(sorted(products.items()))


def spooled(sources: list[Source], file: BinaryIO) -> Spool:
    """A product gets its own copy of its files, so that it can be kept or erased alone."""
    spool = Spool(file)
    for source in sources:
        try:
            with source.open() as content:
                spool.add(kept_name(source.name), iter(partial(content.read, 1 << 20), b""))
        except InputError as error:
            raise InputError(Fault(kept_name(source.name), each.detail) for each in error.errors) from None
    return spool
