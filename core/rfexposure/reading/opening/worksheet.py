"""What calamine leaves out of a worksheet."""

import zipfile

from rfexposure.intake import limits
from rfexposure.model.errors import InputError

_MOST_MERGED_CELLS = 5_000_000


class TextAllowance:
    """The text of a workbook, counted in every cell where it stands: calamine and the reader copy it for each."""

    def __init__(self) -> None:
        self.left = limits.MAX_SHEET_CHARACTERS

    def take(self, characters: int, sheet: str) -> None:
        self.left -= characters
        if self.left < 0:
            raise InputError.at(
                sheet,
                f"The cells hold over {limits.MAX_SHEET_CHARACTERS:,} characters, counting a repeated text each "
                "time. Delete columns of long notes, or split the workbook.",
            )


class Layout:
    def __init__(self, name: str) -> None:
        self.name, self.rows, self.columns = name, 0, 0
        self.percent: set[tuple[int, int]] = set()
        self.formulas: set[tuple[int, int]] = set()  # and error cells
        self.merged: dict[
            int, list[tuple[int, int, int]]
        ] = {}  # by first row: last row, first and last column
        self._merged_cells = 0

    def reach(self, row: int, column: int) -> None:
        """calamine allocates the whole rectangle, so one far-off cell could take all memory."""
        if row < self.rows and column < self.columns:
            return
        self.rows, self.columns = max(self.rows, row + 1), max(self.columns, column + 1)
        if self.columns > limits.MAX_SHEET_COLUMNS or self.rows * self.columns > limits.MAX_SHEET_CELLS:
            raise InputError.at(
                self.name,
                f"The worksheet spans over {limits.MAX_SHEET_COLUMNS} columns or {limits.MAX_SHEET_CELLS:,} cells. "
                "Delete stray cells, or split it.",
            )

    def merge(self, top: int, left: int, bottom: int, right: int) -> None:
        if left <= right and top <= bottom:
            self.merged.setdefault(top, []).append((bottom, left, right))
            self._merged_cells += max(min(bottom + 1, self.rows) - top, 0) * max(
                min(right + 1, self.columns) - left, 0
            )
        if self._merged_cells > max(_MOST_MERGED_CELLS, self.rows * self.columns):
            raise zipfile.BadZipFile  # merged cells cannot overlap
