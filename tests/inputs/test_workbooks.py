import zipfile
from datetime import datetime, time, timedelta

import pytest

from fe_pipeline.errors import AnalysisWarning, InputError
from fe_pipeline.inputs import Column, TableFile, read_histogram, read_history, read_scatter, read_table

HEAD = ["range [MPa]", "count"]
SHARES = [Column("share")]
SPACES = 'xmlns:calcext="urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0" ' + " ".join(
    f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table", "text")
)


def rewritten(path, *changes):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in parts.items():
            for old, new in changes:
                text = text.replace(old, new)
            archive.writestr(name, text)
    return path


def test_a_row_of_errors_is_not_an_empty_row(workbook):
    with pytest.raises(InputError, match="line 3: range: '#REF!'"):
        read_histogram(workbook(Bins=[HEAD, [40, 100], ["#REF!", "#REF!"], [80, 1]]))
    with pytest.raises(InputError, match="line 2: '#DIV/0!'"):
        read_scatter(workbook(Sea=[["Hs/Tz", 6.5, 8.5], [1.5, "#DIV/0!", 20], [2.5, 5, None]]))


def test_a_formula_counts_only_once_it_is_computed(workbook):
    rows = [["Hs/Tz", 6.5, 8.5], [1.5, "=2*30", 20], [2.5, 120, None]]
    with pytest.raises(InputError, match="line 2: holds a formula that was never computed"):
        read_scatter(workbook(Sea=rows))
    with pytest.raises(InputError, match="never computed"):
        read_scatter(rewritten(workbook(Sea=rows), ("<v />", "<v>0</v>"), ("<v></v>", "<v>0</v>")))
    computed = rewritten(workbook(Sea=rows), ("<v />", "<v>60</v>"), ("<v></v>", "<v>60</v>"))
    assert read_scatter(computed).probabilities == pytest.approx([0.3, 0.1, 0.6])


@pytest.mark.parametrize(
    ("heading", "cell"),
    [("share [%]", (0.05, "0%")), ("share", (0.05, "0.00%")), ("share [%]", 5), ("share [%]", (5, '0" %"'))],
)
def test_per_cent_is_taken_once(workbook, heading, cell):
    assert read_table(workbook(One=[[heading], [cell]]), SHARES)["share"] == pytest.approx([0.05])


def test_open_documents_show_per_cent_and_errors_too(tmp_path):
    def document(cell):
        heading = '<table:table-cell office:value-type="string"><text:p>share [%]</text:p></table:table-cell>'
        rows = "".join(f"<table:table-row>{each}</table:table-row>" for each in (heading, cell))
        with zipfile.ZipFile(tmp_path / "book.ods", "w") as archive:
            archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
            archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
            table = f'<office:spreadsheet><table:table table:name="One">{rows}</table:table></office:spreadsheet>'
            archive.writestr("content.xml", f"<office:document-content {SPACES}>{table}</office:document-content>")
        return tmp_path / "book.ods"

    shown = (
        '<table:table-cell office:value-type="percentage" office:value="0.05"><text:p>5%</text:p></table:table-cell>'
    )
    assert read_table(document(shown), SHARES)["share"] == pytest.approx([0.05])
    error = '<table:table-cell office:value-type="string" office:string-value="" calcext:value-type="error"/>'
    with pytest.raises(InputError, match="spreadsheet's error"):
        read_table(document(error), SHARES)
    far = (
        '</table:table-row><table:table-row table:number-rows-repeated="999990"/><table:table-row>'
        '<table:table-cell table:number-columns-repeated="1000"/>'
        '<table:table-cell office:value-type="string"><text:p>Checked by<text:s/>the yard</text:p></table:table-cell>'
    )
    table = read_table(document(shown + far), SHARES)
    assert (table["share"].tolist(), table.notes) == ([0.05], ["Checked by the yard"])


def test_a_stray_cell_costs_nothing_and_its_sheet_is_named(workbook):
    path = workbook(Log=[["stress [MPa]"], [1], [5], [2]], Far={1: {1: "x"}, 1_000_000: {702: 7}})
    with pytest.warns(AnalysisWarning, match="the sheet 'Far'"):
        assert read_history(path).values.tolist() == [1, 5, 2]


def test_the_case_chooses_the_sheet(workbook):
    path = workbook(Port=[HEAD, [40, 100]], Starboard=[HEAD, [80, 1]])
    with pytest.raises(InputError, match="sheet = 'Port'"):
        read_histogram(path)
    assert read_histogram(TableFile(path=path, sheet="Starboard")).ranges.tolist() == [80]
    with pytest.raises(InputError, match="did you mean 'Starboard'"):
        read_histogram(TableFile(path=path, sheet="Starbord"))


def test_numbers_beside_the_table_are_named(workbook):
    with pytest.warns(AnalysisWarning, match="column 5, which has no heading"):
        assert read_histogram(workbook(Bins=[HEAD, [40, 100, None, None, 7], [80, 1]])).counts.tolist() == [100, 1]


@pytest.mark.parametrize(
    "stamp",
    [
        lambda second: datetime(2024, 3, 1, 23, 59, 59) + timedelta(seconds=second),
        lambda second: time(12, 0, second),
        lambda second: timedelta(hours=23, minutes=59, seconds=59 + second),
    ],
)
def test_cells_of_time(workbook, stamp):
    rows = [[stamp(2 * second), value] for second, value in enumerate([1, 5, 2])]
    assert read_history(workbook(Log=[["when", "stress [MPa]"], *rows])).duration == pytest.approx(4)
