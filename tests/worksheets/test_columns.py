"""Finding the header, and the meaning of each column."""

import pytest

from teams.worksheets import MEANINGS

from .files import HEAD, cells, levels, meanings, names, read, said, xlsx

SPELLINGS = {
    "name": """Failure mode; Potential Failure Mode(s); FailureMode; FAILURE_MODE; Fehlerart;
        Fehlermodus; Mode de défaillance; Modo de falla; Modo de fallo; Modo de falha; 失效模式;
        故障モード; حالت خرابی; حالت شکست;
        2. Failure Mode (FM) of the Focus Element; F a i l u r e M o d e; Failure mode / Fehlerart;
        Faliure Mode""",
    "severity": """S; Sev; Severity; Consequence; B; Bedeutung; Schwere; G; Gravité; Severidad;
        Gravedad; Severidade; 严重度; 嚴重度; 重大度; شدت; S E V; Severity (1-10);
        严重度 Severity; Severity rank; Sevirity; (5) Severity; Severity of effect;
        Severity: how bad is it for the customer if no control acts?""",
    "occurrence": """O; Occ; Occur; Occurrence; Occurance; Likelihood; Probability; Prob; Frequency; A;
        Auftreten; F; Fréquence; Ocurrencia; Frecuencia; Ocorrência; 频度; 发生度; 發生度; 発生度;
        وقوع; Occurrence score; P""",
    "detection": """D; Det; Detec; Detection; Detectability; E; Entdeckung; Détection;
        Détectabilité; Detección; Detecção; 探测度; 難檢度; 検出度; کشف;
        تشخیص; Likelihood of detection; Detection (D) of FC/FM""",
}


@pytest.mark.parametrize("meaning", SPELLINGS)
def test_spellings(meaning):
    usual = dict(zip(SPELLINGS, HEAD.strip().split(","), strict=True))
    for spelling in SPELLINGS[meaning].split(";"):
        sheet = read("\t".join((usual | {meaning: spelling.strip()}).values()) + "\nLeak\t8\t4\t3")
        assert (spelling, meanings(sheet), levels(sheet)) == (spelling, list(SPELLINGS), [[8, 4, 3]])


@pytest.mark.parametrize(
    "header",
    [
        "Failure,Severity,Occurrence,Detection\nMode,,,",
        "Potential,,,\nFailure,,,\nMode,Sev,Occ,Det",
        "Failure mode,Severity,Occurrence,Detection\nFehlerart,Bedeutung,Auftreten,Entdeckung",
        ",S,O,D\n,e,c,e\nFailure mode,v,c,t",
        "Failure mode,Risk assessment,,\n,S,O,D",
        'Failure mode,"S\nE\nV","Occur-\nrence","Detection\nrating"',
    ],
)
def test_headers_over_several_rows(header):
    sheet = read(f"Wheel study\n\n{header}\nLeak,8,4,3")
    assert (names(sheet), levels(sheet)) == (["Leak"], [[8, 4, 3]])


def test_text_columns_headed_like_ratings():
    sheet = read(
        "Failure mode,Consequence,Detection,Severity,Likelihood,Detection\nLeak,1. Wet floor,Visual,8,4,3"
    )
    assert meanings(sheet) == ["name", "effect", "detection_control", "severity", "occurrence", "detection"]


@pytest.mark.parametrize(
    "header",
    [
        "Failure mode,S,O,D,Action,S,O,D",
        "Failure mode,S1,O1,D1,RPN,S2,O2,D2",
        "Failure mode,Initial S,Initial O,Initial D,Notes,Final S,Final O,Final D",
        "Failure mode,Severity,Occurrence,Detection,Notes,New severity,New occurrence,New detection",
        ",Before,,,,After,,\nFailure mode,S,O,D,Notes,S,O,D",
    ],
)
def test_a_second_set_of_ratings_is_after_action(header):
    sheet = read(f"{header}\nLeak,8,4,3,96,7,2,1")
    assert levels(sheet) == [[8, 4, 3]]
    assert sheet.modes[0].actions[0].after == {"S": 7, "O": 2, "D": 1}


def test_design_fmea_structure():
    header = [
        "1. Next Higher Level",
        "2. Focus Element",
        "3. Next Lower Level or Characteristic Type",
        "1. Next Higher Level Function and Requirement",
        "2. Focus Element Function and Requirement",
        "1. Failure Effects (FE) to the Next Higher Level Element and/or End User",
        "2. Failure Mode (FM) of the Focus Element",
        "3. Failure Cause (FC) of the Next Lower Element or Characteristic",
    ]
    sheet = read(",".join(header) + "\na,b,c,d,e,f,g,h")
    assert meanings(sheet) == ["system", "item", "extra", "extra", "function", "effect", "name", "cause"]


def test_unknown_columns_are_kept_in_order_with_a_suggestion():
    sheet = read("Supplier,Failure mode,S,O,D,Caus,Supplier,\nAcme,Leak,8,4,3,Wear,Other,stray")
    kept = [("Supplier", "Acme"), ("Caus", "Wear"), ("Supplier (G)", "Other"), ("Column H", "stray")]
    assert list(sheet.modes[0].extra.items()) == kept
    assert '"Caus" is not a known column, and is kept as text. If it means "Cause"' in said(sheet.warnings)


def test_further_factors():
    text = "Failure mode,S,O,D,Cost rating (1-10),Customer impact (1-5),Downtime\nLeak,8,4,3,7,5,2"
    assert [(f.key, f.name, f.levels) for f in read(text).factors[3:]] == [
        ("C", "Cost", 10),
        ("CI", "Customer impact", 5),
    ]
    assert read(text, columns={6: "factor"}).factors[-1].name == "Downtime"
    assert read(text, factors={"T": "downtime", "K": "Cost"}).modes[0].agreed == {
        **{"S": 8, "O": 4, "D": 3},
        **{"K": 7, "C": 5, "T": 2},
    }


@pytest.mark.parametrize("name", ["Impact", "Risk to people", "Frequency of use", "Repair time", "هزینه"])
def test_a_further_factor_may_share_words_with_other_columns(name):
    sheet = read(
        f"Failure mode,Severity (1-10),Occurrence (1-10),Detection (1-10),{name} (1-10)\nLeak,8,4,3,7"
    )
    assert (levels(sheet), sheet.factors[3].name) == ([[8, 4, 3, 7]], name)


def test_equipment_stands_in_for_the_failure_mode():
    sheet = read("No.,Equipment,S,O,D\n1,Main crane,8,4,3")
    assert (names(sheet), cells(sheet, "column")) == (["Main crane"], ["B1"])


def test_a_sheet_with_no_header_can_be_shown_and_corrected():
    text = "Wheel\nWhat,Bad,Often,Unseen\nLeak,8,4,3"
    sheet = read(text)
    assert [error.kind for error in sheet.errors] == ["header"]
    assert [row.cells for row in sheet.top_rows][1:] == [
        ["What", "Bad", "Often", "Unseen"],
        ["Leak", "8", "4", "3"],
    ]
    chosen = dict(enumerate(["name", "severity", "occurrence", "detection"]))
    assert levels(read(text, header_row=2, columns=chosen)) == [[8, 4, 3]]
    assert "last filled row is 3" in said(read(text, header_row=9).errors)


def test_unrecognised_ratings_block_but_no_ratings_do_not():
    assert 'B "Bad", C "Often"' in said(read("Failure mode,Bad,Often\nLeak,8,4").errors)
    for text in ("Failure mode\nLeak", "Failure mode,Effect\nLeak,Wet floor", f"{HEAD}Leak,,,"):
        sheet = read(text)
        assert (levels(sheet), [warning.kind for warning in sheet.warnings]) == ([[None] * 3], ["unrated"])


def test_a_header_alone_blocks():
    assert "no failure modes" in said(read(HEAD).errors)


def test_every_meaning_can_be_chosen_for_every_column():
    for meaning in MEANINGS:
        for index in range(5):
            sheet = read("Failure mode,S,O,D,Expert\nLeak,8,4,3,Design", columns={index: meaning})
            assert sheet.columns[index].meaning == meaning or sheet.columns[index].doubt


def test_choosing_the_meanings_shown_changes_nothing():
    text = ",Severity,,Occurrence,,\nFailure mode,Design,Quality,Design,Quality,Cost (1-5)\nLeak,8,7,4,3,2"
    sheet = read(text)
    assert read(text, columns=dict(enumerate(meanings(sheet)))).modes == sheet.modes


def test_one_meaning_chosen_twice_blocks():
    assert "Columns A and B" in said(read(f"{HEAD}Leak,8,4,3", columns={0: "name", 1: "name"}).errors)


def test_fingerprint_follows_the_headers_only():
    first = read(f"{HEAD}Leak,8,4,3").fingerprint
    assert read(f"Title\n{HEAD.upper()}Crack,1,2,3", columns={1: "extra"}).fingerprint == first
    assert read("Failure mode,Occurrence,Severity,Detection\nLeak,8,4,3").fingerprint != first


def test_title_block():
    rows = [
        ["Design FMEA"],
        ["Project:", "Hub", "", "FMEA No.: D-7"],
        ["Scope", "Front wheel"],
        ["Rating scale: 1-5"],
    ]
    sheet = read(xlsx([*rows, HEAD.strip().split(","), ["Leak", 5, 4, 3]]))
    assert (
        sheet.title.items()
        >= {"name": "Hub", "number": "D-7", "kind": "design", "scope": "Front wheel"}.items()
    )
    assert [factor.levels for factor in sheet.factors] == [5, 5, 5]
