import json
import math

import pytest

from fmeaweb.commands.reliability import main
from tests.reliability.test_components import PAPER
from tests.support.servers import Installation


def test_the_installed_command_gives_the_papers_triangle_and_makes_no_data_folder(tmp_path):
    result = Installation(tmp_path).run(
        "reliability", "--rate", "17,20,23", "--hours", 8760, "--format", "json"
    )
    assert (result.returncode, result.stderr) == (0, "")
    assert json.loads(result.stdout)["triangle"] == pytest.approx(PAPER["triangle"], abs=5e-6)
    assert not list(tmp_path.iterdir())


def test_a_poor_fit_warns_on_standard_error(capsys):
    assert main(["--rate", "50,200,600", "--hours", "8760"]) == 0
    out, err = capsys.readouterr()
    assert "0.1734" in out
    assert "three-point triangle is a poor fit" in err


def test_unit_shape_and_a_single_value(capsys):
    main(["--rate", "0.5", "--unit", "per_year", "--shape", "2", "--hours", "8760", "--format", "json"])
    assert json.loads(capsys.readouterr().out)["triangle"] == pytest.approx([math.exp(-0.25)] * 3)


@pytest.mark.parametrize(
    ("rate", "hours", "words"),
    [
        ("23,20,17", "1", "out of order"),
        ("-1,2,3", "1", "below zero"),
        ("1,2", "1", "not three numbers"),
        ("a,b,c", "1", "not three numbers"),
        ("1,2,nan", "1", "finite"),
        ("1,2,3", "-5", "mission time"),
    ],
)
def test_bad_input_exits_2(capsys, rate, hours, words):
    try:
        status = main(["--rate", rate, "--hours", hours])
    except SystemExit as stop:
        status = stop.code
    out, err = capsys.readouterr()
    assert (status, out) == (2, "")
    assert words in err
