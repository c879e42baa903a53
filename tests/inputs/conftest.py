import openpyxl
import pytest


@pytest.fixture
def write(tmp_path):
    def written(text, name="record.csv", encoding="utf-8"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return tmp_path / name

    return written


@pytest.fixture
def workbook(tmp_path):
    """Each keyword is a sheet, as a list of rows. A cell may be a pair of its value and its format."""

    def written(**sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for line, row in rows.items() if isinstance(rows, dict) else enumerate(rows, 1):
                for place, cell in row.items() if isinstance(row, dict) else enumerate(row, 1):
                    value, style = cell if isinstance(cell, tuple) else (cell, None)
                    made = sheet.cell(line, place, value)
                    made.number_format = style or made.number_format
        book.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return written
