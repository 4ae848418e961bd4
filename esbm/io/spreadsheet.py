"""The sheets of an xlsx, xls or ods workbook."""

from __future__ import annotations

import io
import re
import zipfile

from esbm.errors import InputError
from esbm.io.files import ZIP, check_compression, foreign_parser, unpacking
from esbm.records import limits
from esbm.records.cells import as_text
from esbm.records.context import Context
from esbm.records.grid import Grid

OLD_EXCEL = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"

# The address of a cell with content, or of a row whose cells have no addresses of their own.
# Cells that are only formatted take no room.
_ADDRESS = re.compile(
    rb"""\sr\s*+=\s*+["']([A-Za-z]{0,9})([0-9]{1,18})[^<>]*+(?<!/)>\s*+<(?:\w++:)?"""
    rb"""(?:[vif]|c(?![^<>]*?\sr\s*+=))"""
)
_ODS_PART = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)(?=[\s>/])([^<>]*)")
_ODS_REPEAT = re.compile(rb"""-repeated\s*=\s*["']([0-9]{1,18})""")
_ODS_SPACES = re.compile(rb"""\stext:c\s*=\s*["']([0-9]{1,18})""")


class Workbook:
    def __init__(self, data: bytes) -> None:
        from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

        if data.startswith(ZIP):
            _check_parts(data)
        with foreign_parser("workbook"):
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
            sheets = [s for s in self._book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        if not sheets:
            raise InputError("The workbook has no sheets. Check that it was saved with its data.")
        self.names = [sheet.name for sheet in sheets]
        self.visible = [s.name for s in sheets if s.visible == SheetVisibleEnum.Visible]
        self._grids: dict[str, tuple[Grid, list[str]]] = {}

    def grid(self, name: str, context: Context) -> Grid:
        if name not in self._grids:
            own = Context()
            with foreign_parser("workbook"):
                sheet = self._book.get_sheet_by_name(name)
                limits.check_table(sheet.height, sheet.width)
                # The rows start from the top of the sheet, so they keep their numbers.
                rows = sheet.iter_rows() if sheet.height else ()
                text = ([c if isinstance(c, str) else as_text(c) for c in row] for row in rows)
                self._grids[name] = Grid.from_rows(text, own), own.notes
        grid, notes = self._grids[name]
        for note in notes:
            context.note(note)
        return grid


def _check_parts(data: bytes) -> None:
    """The parser lays a sheet out in full, so a far-off cell in a tiny file could fill memory."""
    with unpacking(), zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
        size = sum(member.file_size for member in members)
        limits.check(size, limits.MAX_WORKBOOK_BYTES, "bytes once the workbook is unpacked")
        for member in members:
            check_compression(member)
            with archive.open(member) as stream:
                part = stream.read(member.file_size + 1)
            if b"<!ENTITY" in part:
                raise InputError(
                    "The workbook declares XML entities, which are unsafe. Save it again."
                )
            if member.filename == "content.xml":
                _check_ods(part)
            elif b"sheetData" in part:
                _check_xlsx(part)


def _check_xlsx(sheet: bytes) -> None:
    rows, letters = 0, set()
    for match in _ADDRESS.finditer(sheet):
        letters.add(match[1].upper())
        rows = max(rows, int(match[2]))
    last = max(letters, key=lambda name: (len(name), name), default=b"")
    limits.check_table(rows, sum((c - 64) * 26**k for k, c in enumerate(reversed(last))))


def _check_ods(content: bytes) -> None:
    spaces = sum(int(match[1]) for match in _ODS_SPACES.finditer(content))
    limits.check(spaces, limits.MAX_CELLS, "repeated spaces")
    row = column = width = height = earlier = 0
    for match in _ODS_PART.finditer(content):
        repeat = _ODS_REPEAT.search(match[2])
        count = int(repeat[1]) if repeat else 1
        if match[1] == b"table":
            earlier, row, width, height = earlier + width * height, 0, 0, 0
        elif match[1] == b"table-row":
            row, column = row + count, 0
        else:
            column += count
            if b"value" in match[2]:
                width, height = max(width, column), row
                limits.check_table(height, width)
                limits.check(earlier + height * width, limits.MAX_CELLS, "cells")
