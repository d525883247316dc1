"""The one exception that bad input raises."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import Annotated, Self

from msgspec import Meta, Struct


class Fault(Struct, frozen=True, omit_defaults=True):
    """One thing wrong with the input: where it is, and how to mend it."""

    pointer: str
    detail: str
    document_kind: Annotated[
        str, Meta(description="What a file seems to be, if it is no exposure report.")
    ] = ""

    def __str__(self) -> str:
        return f"{self.pointer}: {self.detail}" if self.pointer else self.detail


class InputError(ValueError):
    """The input cannot be assessed. `errors` lists every fault found."""

    def __init__(self, errors: Iterable[Fault]) -> None:
        self.errors = list(errors)
        super().__init__(self.errors)

    def __str__(self) -> str:
        return "\n".join(map(str, self.errors))

    @classmethod
    def at(cls, pointer: str, detail: str) -> Self:
        return cls([Fault(pointer, detail)])


def quoted(value: object) -> str:
    """A user's value, short and printable enough to stand in a message."""
    text = repr(value)
    return text if len(text) <= 60 else f"{text[:57]}..."


def nearest(word: str, known: Iterable[str]) -> str:
    """The known word that is spelled most like `word`."""
    by_lower_case = {name.lower(): name for name in known}
    return by_lower_case[get_close_matches(word[:60].lower(), by_lower_case, n=1, cutoff=0)[0]]
