import json
from importlib.resources import files
from pathlib import Path

import pytest

from analysis.engine.methods.registry import METHODS
from fmeaweb.commands import rank
from tests.exports.files import csv_records, pdf_text, workbook
from tests.support.servers import Installation

DATA = Path(__file__).parent.parent / "data"
PAPERS = json.loads((DATA / "papers.json").read_text())
SAMPLES = json.loads((DATA / "worksheets/expected.json").read_text())
VALVE, CRANE = (files("fmeaweb.examples") / name for name in ("steam-valve.csv", "overhead-crane.csv"))
HEADER = "Failure mode,Severity,Occurrence,Detection\n"


@pytest.fixture
def run(capsys):
    def run(*arguments):
        try:
            code = rank.main(list(map(str, arguments)))
        except SystemExit as exit:
            code = exit.code
        return code, *capsys.readouterr()

    return run


@pytest.fixture
def ranked(run):
    def ranked(*arguments):
        code, output, errors = run(*arguments, "--format", "json")
        assert code == 0, errors
        return json.loads(output)

    return ranked


@pytest.fixture
def sheet(tmp_path):
    def sheet(text):
        (tmp_path / "sheet.csv").write_text(text)
        return tmp_path / "sheet.csv"

    return sheet


def test_it_needs_no_database_or_data_folder(tmp_path):
    with Installation(tmp_path) as installation:
        result = installation.run("rank", VALVE)
    assert (result.returncode, result.stderr) == (0, "")
    assert result.stdout.startswith("Fix “Valve closes too slowly” first.")
    assert "Hidden by RPN\n  FM6 Valve shaft fractures: Rank 7 of 8 by RPN" in result.stdout
    assert list(tmp_path.iterdir()) == []


def test_the_json_reproduces_the_steam_valve_study(ranked):
    printed = PAPERS["steam-valve"]["printed"]
    result = ranked(VALVE, "--weights", ",".join(f"{key}={w}" for key, w in printed["weights"].items()))
    assert {key: result["items"][0][key] for key in ("id", "name", "team")} == {
        "id": "FM1",
        "name": "Valve closes too slowly",
        "team": {"S": 10, "O": 3, "D": 8},
    }
    assert list(result["methods"]) == list(METHODS)
    assert result["methods"]["rough_grp"]["scores"] == pytest.approx(
        printed["rough_grp"]["scores"], abs=0.001
    )
    assert result["methods"]["rough_grp"]["ranks"] == printed["rough_grp"]["ranks"]
    assert result["methods"]["action_priority"]["labels"][0] == "H"
    assert (result["unrated"], result["skipped"], result["consensus"]["ranks"][0]) == ([], {}, 1)
    assert "stability" not in result


def test_weights_and_confidence_reproduce_the_overhead_crane_study(ranked):
    weights = ("--weights", "S=0.455,O=0.322,D=0.222", "--expert-weights", "E1=12,E2=12,E3=11,E4=10")
    scores = ranked(CRANE, *weights, "--methods", "z_grp")["methods"]["z_grp"]["scores"]
    assert scores == pytest.approx(PAPERS["overhead-crane"]["recomputed"]["z_grp"]["scores"], abs=1e-4)


@pytest.mark.parametrize("name", [name for name in SAMPLES if (DATA / "worksheets" / name).exists()])
def test_an_awkward_worksheet(run, name):
    code, output, errors = run(DATA / "worksheets" / name, "--methods", "rpn", "--format", "json")
    result, expected = json.loads(output), SAMPLES[name]
    assert code == 0
    assert [list(item["team"].values()) for item in result["items"]] == expected["triples"]
    assert len(result["unrated"]) == expected.get("unrated", 0)
    assert [part for part in expected.get("warns", ()) if part not in errors] == []


def test_stability_and_the_agenda_cover_the_chosen_methods(ranked):
    result = ranked(VALVE, "--methods", "rpn,gra", "--stability", "--draws", "40")
    stability = result["stability"]
    assert (
        list(result["methods"])
        == result["consensus"]["methods"]
        == list(stability["methods"])
        == ["rpn", "gra"]
    )
    assert stability["top_share"][0] > 0.8 > stability["top_share"][1]
    assert stability["rank_low"][0] == 1
    assert stability["rank_high"][1] == 8
    assert {item["factor"] for item in result["agenda"]["items"]} == set("SOD")


def test_settings_reach_the_methods(ranked, sheet):
    file = sheet("ID,Expert," + HEADER + "1,A,Leak,2,3,4\n1,B,Leak,5,3,4\n")
    assert ranked(file)["items"][0]["team"]["S"] == 4
    assert ranked(file, "--set", "team.combine=mean")["items"][0]["team"]["S"] == 3.5
    assert ranked(file, "--expert-weights", "A=2,B=1")["items"][0]["team"]["S"] == 3
    plain, exact = (
        ranked(VALVE, "--methods", "robust_dea", *more)
        for more in ([], ["--set", "robust_dea.perturbation=0.1"])
    )
    assert plain["methods"]["robust_dea"]["scores"] != exact["methods"]["robust_dea"]["scores"]


def test_a_method_that_does_not_apply_is_skipped_with_its_reason(run, sheet):
    code, output, errors = run(sheet(HEADER + "Leak,2,3,4\n"), "--levels", "5", "--format", "json")
    assert code == 0
    assert "10 levels" in json.loads(output)["skipped"]["action_priority"]
    assert "(action_priority) was skipped" in errors


def test_the_reading_can_be_corrected(run, ranked, sheet):
    file = sheet("Failure mode,Severity,Alpha,Detection\nLeak,A,7,1\nCrack,B,2,9\nWear,C,3,4\n")
    code, _output, errors = run(file, "--column", "C=occurrence")
    assert code == 2
    assert "Cell B2" in errors
    assert "--map" in errors
    result = ranked(file, "--column", "c=occurrence", "--map", "S:A=10,B=6,C=1", "--reverse", "detection")
    assert [item["team"] for item in result["items"]][:2] == [
        {"S": 10, "O": 7, "D": 10},
        {"S": 6, "O": 2, "D": 2},
    ]


def test_the_files_own_wrong_figures_are_reported(run, sheet):
    file = sheet(HEADER.strip() + ",RPN,Action Priority\nLeak,10,6,7,400,L\n")
    code, _output, errors = run(file)
    assert code == 0
    assert "Cell E2: The file's RPN is 400, but 10 × 6 × 7 is 420." in errors
    assert "Cell F2: The file's Action Priority is L, but the table gives H" in errors
    assert run(file, "--strict")[:2] == (2, "")


def test_files_are_written_as_their_names_say(run, tmp_path):
    for name in ("out.csv", "out.xlsx", "out.pdf"):
        assert run(VALVE, "--decide-by", "rpn", "-o", tmp_path / name) == (0, "", "")
    assert [row["RPN"] for row in csv_records((tmp_path / "out.csv").read_bytes())][:3] == [
        "240",
        "168",
        "144",
    ]
    assert workbook((tmp_path / "out.xlsx").read_bytes()).sheetnames[0] == "Ranking"
    assert "Valve shaft fractures" in pdf_text((tmp_path / "out.pdf").read_bytes())
    assert run(VALVE, "--layout", "aiag4", "-o", tmp_path / "form")[0] == 0
    assert workbook((tmp_path / "form").read_bytes()).sheetnames[0] == "FMEA"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--weights", "S=-1,O=1,D=1"], "weight of factor S is -1"),
        (["--weights", "S=nan,O=1,D=1"], "weight of factor S is nan"),
        (["--weights", "S=1,O=1"], "none is given for D"),
        (["--weights", "S=1,O=1,X=1"], "no such factor"),
        (["--weights", "S=much"], "is not a number"),
        (["--weights", "S"], "is not NAME=VALUE"),
        (["--expert-weights", "E1=1"], "It has TM1, TM2, TM3, TM4."),
        (["--methods", "magic"], "no method “magic”"),
        (["--methods", "rpn", "--decide-by", "dea"], "--decide-by"),
        (["--set", "robust_dea.perturbation=9"], "robust_dea.perturbation: 9 is too high"),
        (["--set", "dea.speed=1"], "no parameter “speed”"),
        (["--set", "ratio=1"], "METHOD.PARAMETER=VALUE"),
        (["--set", "team.combine=vote"], "“vote” is not one of"),
        (["--levels", "1"], "from 2 to 100"),
        (["--reverse", "X"], "no factor “X”"),
        (["--column", "5=severity"], "column's letter"),
        (["--encoding", "klingon"], "encoding"),
        (["--format", "csv", "--layout", "aiag4"], "--layout goes with"),
        (["-o", "no/such/folder/out.csv"], "No such file or directory"),
    ],
)
def test_a_bad_option_is_refused_with_its_cause(run, arguments, cause):
    code, output, errors = run(VALVE, *arguments)
    assert (code, output) == (2, "")
    assert cause in errors


def test_a_bad_file_is_refused_with_its_place(run, sheet, tmp_path):
    def refusal(*arguments):
        code, output, errors = run(*arguments)
        assert (code, output) == (2, "")
        return errors

    assert "No such file" in refusal(tmp_path / "missing.csv")
    assert "is empty" in refusal(sheet(""))
    assert "No header" in refusal(sheet("1,2\n3,4\n"))
    assert "overwritten" in refusal(sheet(HEADER), "-o", tmp_path / "sheet.csv")
    assert 'Its sheets are "Hub"' in refusal(DATA / "worksheets/two-rated-sheets.xlsx", "--sheet", "Tyre")
    assert 'Sheet "Hub", cell ' in refusal(DATA / "worksheets/two-rated-sheets.xlsx", "--levels", "4")
    (tmp_path / "huge.csv").write_bytes(b"x" * (20 * 2**20 + 5000))
    assert "20 MB" in refusal(tmp_path / "huge.csv")


def test_gbk_that_half_passes_for_utf8(ranked, tmp_path):
    name = "回寡钝蔽" * 5 + "回寡钝"
    (tmp_path / "gbk.csv").write_bytes(f"{HEADER}{name},8,3,4\n".encode("gbk"))
    assert ranked(tmp_path / "gbk.csv", "--methods", "rpn")["items"][0]["name"] == name


def test_the_json_has_each_rows_texts_and_actions(ranked, tmp_path):
    file = tmp_path / "pump.csv"
    file.write_text(
        "Item,Function,Failure mode,Effect,S,Cause,Prevention control,O,Detection control,D,Action,O after\n"
        "Fan,Cool,Hum,Noise,,Dust,,,,,,\nPump,Lift,Leak,Wet,8,Wear,Oil,4,Look,3,Seal,2\n"
    )
    result = ranked(file)
    texts = ("item", "function", "effect", "cause", "prevention_control", "detection_control", "actions")
    assert [[row[key] for key in texts] for row in result["items"] + result["unrated"]] == [
        ["Pump", "Lift", "Wet", "Wear", "Oil", "Look", [{"text": "Seal", "after": {"O": 2}}]],
        ["Fan", "Cool", "Noise", "Dust", "", "", []],
    ]


def test_all_sheets(ranked):
    file = Path(__file__).parents[1] / "data" / "more-worksheets" / "a-sheet-for-each-machine.xlsx"
    assert [row["item"] for row in ranked(file, "--all-sheets")["items"]] == [
        "Capping",
        "Filling",
        "Labelling",
    ]
