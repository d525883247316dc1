"""The files that `assess` and `read` are given, and the progress count for them."""

import shutil
import sys
import tempfile
import time
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

import click

from rfexposure.model.errors import InputError
from rfexposure.reading.options import SheetOptions
from rfexposure.reading.settings import read_settings
from rfexposure.reading.sources import Source, expanded, files_in, sources_in
from rfexposure_service.cli.common import printable

FILES = click.Path(exists=True, allow_dash=True, path_type=Path)
_LOGGED_EVERY_SECONDS = 5.0


def sources_of(
    files: Sequence[Path], options: SheetOptions, stack: ExitStack, but: Sequence[Path | None] = ()
) -> list[Source]:
    """`but` lists the output paths, which are never read as input."""
    read_settings(options)  # so that a faulty flag is reported once, and not for every file
    outputs = [path.resolve() for path in but if path]
    sources: list[Source] = []
    for path in files:
        if path.is_dir():
            for file in folder_files(path, outputs):
                sources += expanded(Source(str(file), file))
        elif str(path) != "-" and path.is_file():
            if any(each.exists() and each.samefile(path) for each in outputs):
                raise InputError.at(str(path), "This is the input file. Name another.")
            sources += sources_in([path])
        else:
            sources += expanded(Source("stdin" if str(path) == "-" else str(path), _spooled(path, stack)))
    return sources


def folder_files(folder: Path, outputs: Sequence[Path]) -> list[Path]:
    """The folder's files, except outputs that an earlier run may have left there. `outputs` must be resolved paths."""
    inside = [each for each in outputs if each != folder.resolve() and each.is_relative_to(folder.resolve())]
    found = [each for each in files_in(folder) if not any(map(each.resolve().is_relative_to, inside))]
    if not found:
        raise InputError.at(str(folder), "The folder holds no file.")
    return found


def _spooled(path: Path, stack: ExitStack) -> Path:
    """A pipe can be read only once, and by this process alone."""
    copy = Path(stack.enter_context(tempfile.TemporaryDirectory()), "input")
    with click.open_file(path, "rb") as pipe, copy.open("wb") as file:
        shutil.copyfileobj(pipe, file)
    return copy


class Progress:
    """A count of files on standard error: updated in place on a terminal, and otherwise printed now and then."""

    def __init__(self, total: int) -> None:
        self.total, self.done, self.logged_at = total, 0, time.monotonic()
        self.in_place = sys.stderr.isatty()

    def clear(self) -> None:
        if self.in_place:
            click.echo("\r\x1b[K", err=True, nl=False)

    def recognising(self, file: str, done: int, total: int) -> None:
        if self.in_place or time.monotonic() - self.logged_at > _LOGGED_EVERY_SECONDS:
            self._show(printable(f"Recognising page {done + 1} of {total} of {Path(file).name}"))

    def _show(self, text: str) -> None:
        self.logged_at = time.monotonic()
        self.clear()
        click.echo(text, err=True, nl=not self.in_place)

    def advance(self, files: int) -> None:
        self.done += files
        is_due = files and (
            self.done == self.total or time.monotonic() - self.logged_at > _LOGGED_EVERY_SECONDS
        )
        if self.total > 1 and (self.in_place or is_due):
            self._show(f"Read {self.done} of {self.total} files")
