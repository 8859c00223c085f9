"""A clock for case files, and workbooks with number formats."""

from datetime import datetime

from openpyxl import Workbook

from scenarios.clock import Clock

CLOCK = Clock.starting(datetime(2027, 1, 11, 8), "Europe/Vienna", "min")


def save_workbook(path, *rows):
    """Each cell is a value, or a pair of a value and its number format."""
    book = Workbook()
    for number, row in enumerate(rows, start=1):
        for column, content in enumerate(row, start=1):
            cell = book.active.cell(number, column)
            if isinstance(content, tuple):
                cell.value, cell.number_format = content
            else:
                cell.value = content
    book.save(path)
    return path
