"""Encodings, separators, workbooks and the choice of sheet."""

import io

import openpyxl
import pytest

from teams.worksheets import WorksheetError, read_worksheet

from .files import HEAD, HEADER, cells, levels, names, ods, ods_cell, ods_row, read, said, xlsx, zipped

RATED = [HEADER, ["Leak", 8, 4, 3]]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode(encoding):
    sheet = read(f"{HEAD}نشتی 泄漏,8,4,3\n".encode(encoding))
    assert (names(sheet), sheet.warnings) == (["نشتی 泄漏"], [])


@pytest.mark.parametrize(
    ("encoding", "header", "name"),
    [
        ("cp1252", HEAD, "Größe außer Maß"),
        ("cp1252", HEAD, "Operator’s glove – torn"),
        ("cp1252", "Modo de falha,Severidade,Ocorrência,Detecção\n", "Vedação"),
        ("mac_roman", "Mode de défaillance,Gravité,Fréquence,Détection\n", "Désamorçage"),
        ("big5", "失效模式,嚴重度,發生度,難檢度\n", "密封洩漏"),
        ("shift_jis", "故障モード,重大度,発生度,検出度\n", "シール漏れ"),
        ("cp1256", "حالت خرابي,شدت,وقوع,كشف\n", "نشتي پمپ"),
        ("cp1256", HEAD, "شکستگي محور و لرزش موتور"),
        ("cp1251", HEAD, "Утечка масла через уплотнение вала"),
        ("gbk", HEAD, "密封圈磨损导致压力下降"),
        ("gbk", HEAD, "搞教喀敌"),
        ("euc-kr", HEAD, "밀봉 부위에서 오일이 새어 나옴"),
    ],
)
def test_code_pages_are_found_and_named(encoding, header, name):
    sheet = read(f"{header}{name},8,4,3\n".encode(encoding))
    assert (names(sheet), levels(sheet)) == ([name], [[8, 4, 3]])
    assert sheet.encoding in said(sheet.warnings)


def test_encoding_can_be_chosen():
    content = f"{HEAD}Pęknięcie,8,4,3\n".encode("cp1250")
    assert names(read(content, encoding="cp1250")) == ["Pęknięcie"]
    with pytest.raises(WorksheetError, match="Line 2 is not valid utf-8"):
        read(content, encoding="utf-8")


def test_a_stray_byte_does_not_spoil_utf8():
    assert names(read(f"{HEAD}Größe über,8,4,3\n".encode() + b"Geh\xe4use,1,1,1")) == [
        "Größe über",
        "Gehäuse",
    ]


@pytest.mark.parametrize("separator", [";", "\t", "|", "; "])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_separators_and_decimal_commas(separator, newline):
    rows = [["Pumps, valves, and so on"], HEADER, ["Leak, slow", "8", "3,6", "3,4"]]
    sheet = read(newline.join(separator.join(row) for row in rows))
    assert (names(sheet), levels(sheet)) == (["Leak, slow"], [[8, 3.6, 3.4]])


def test_declared_separator():
    assert levels(read("sep=:\nFailure mode:S:O:D\nLeak:8:4:3")) == [[8, 4, 3]]


def test_broken_quotes_are_named():
    with pytest.raises(WorksheetError, match="Row 3 opens a quotation mark"):
        read(f'{HEAD}Leak,8,4,3\n"Crack,1,2,3\nBend,1,2,3\n')
    sheet = read(f'{HEAD}"Big" leak,8,4,3\n3" pipe bends,1,2,3\n')
    assert (names(sheet), cells(sheet, "text")) == (["Big leak", '3" pipe bends'], ["A2"])


def test_a_row_longer_than_the_header_is_named():
    assert cells(read(f"{HEAD}Leak,8,4,3\nCrack,8,3,5,4\n"), "long row") == ["E3"]


def test_unstorable_characters_are_removed_with_a_warning():
    sheet = read(f"{HEAD}Le\0ak,8,4,3\n")
    assert (names(sheet), cells(sheet, "text")) == (["Leak"], ["A2"])
    assert names(read(f"{HEAD}Le\ud800ak,8,4,3".encode("utf-7"), encoding="utf-7")) == ["Leak"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b" \n,,\n", "empty"),
        (b"%PDF-1.7", "PDF"),
        (b"<html><table>", "web page"),
        (bytes(range(256)) * 4, "neither a spreadsheet nor text"),
        (zipped({"ppt/presentation.xml": ""}), "no spreadsheet"),
        (xlsx(RATED)[:900], "damaged"),
        (b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "password"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_not_a_worksheet(content, cause):
    with pytest.raises(WorksheetError, match=cause):
        read(content)


def test_a_table_away_from_the_corner_keeps_its_cell_names():
    sheet = read(xlsx([[]] * 14 + [["", "", *HEADER], ["", "", "Leak", 8, 44, 3]]))
    assert (sheet.header_rows, cells(sheet, "rating")) == ([15], ["E16"])


def test_formulas_give_their_saved_results_and_errors():
    def edit(sheet):
        sheet.write_formula("B2", "=4*2", None, 8)
        sheet.write_formula("C3", "=1/0", None, "#DIV/0!")

    sheet = read(xlsx([HEADER, ["Leak", "", 4, 3], ["Crack", 5, "", 3]], edit=edit))
    assert levels(sheet) == [[8, 4, 3], [5, None, 3]]
    assert 'C3: Occurrence "#DIV/0!"' in said(sheet.warnings)


def test_formulas_with_no_saved_result_are_named():
    book, output = openpyxl.Workbook(), io.BytesIO()
    for row in ([*HEADER, "RPN"], ["Leak", 8, 4, 3, "=B2*C2*D2"], ["Crack", "=B2", 4, 3]):
        book.active.append(row)
    book.save(output)
    assert cells(read(output.getvalue()), "formula") == ["B3"]


def test_ods_merges_spaces_and_comments():
    comment = "<office:annotation><text:p>Ask design</text:p></office:annotation>"
    first = [
        ods_cell('Slow<text:s text:c="2"/>leak', 'table:number-rows-spanned="2"'),
        f'<table:table-cell table:number-rows-spanned="2">{comment}<text:p>8</text:p></table:table-cell>',
        ods_cell("4,00", 'office:value-type="float" office:value="4" table:number-columns-repeated="2"'),
    ]
    second = ['<table:covered-table-cell table:number-columns-repeated="2"/>', 5, 6]
    sheet = read(ods(ods_row(HEADER), ods_row(first), ods_row(second)))
    assert (names(sheet), levels(sheet)) == (["Slow  leak"] * 2, [[8, 4, 4], [8, 5, 6]])


def test_scales_and_hidden_sheets_are_passed_over():
    scales = [
        ["Level", "Severity", "Occurrence"],
        [1, "No effect that anyone notices", "Almost never happens here"],
    ]
    sheet = read(xlsx(sheets={"Old": RATED, "Key": scales, "Now": RATED}, hidden=["Old"]))
    assert sheet.sheet == "Now"
    assert [info.rated for info in sheet.sheets] == [True, False, True]


def test_a_missing_sheet_lists_the_others():
    with pytest.raises(WorksheetError, match=r'no sheet "Rim".*"FMEA"'):
        read(xlsx(RATED), sheet="Rim")


def test_progress_rises_to_one_and_can_cancel():
    content, shares = (HEAD + "Leak,8,4,3\n" * 1200).encode(), []
    read_worksheet(content, on_progress=shares.append)
    assert shares == sorted(shares)
    assert (len(shares) > 3, shares[-1]) == (True, 1)
    with pytest.raises(ZeroDivisionError):
        read_worksheet(content, on_progress=lambda share: share / 0)
