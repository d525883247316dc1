"""What is done where a document can be read in two ways."""

from enum import Enum


class Policy(Enum):
    ASK = "sheet"  # its sender can mend it, so it is refused with the cell that is in doubt
    STRICTER = "document"  # a filed report stands as it is, so it is read the stricter way, with a warning

    @property
    def asks(self) -> bool:
        return self is Policy.ASK
