"""The failure net, structure and actions of an MSRFMEA file."""

from datetime import date

import pytest

from teams.worksheets import WorksheetError

from .documents import MORE, fault, msrfmea, refs, tasks, thing
from .files import levels, names, read, said

TOP = fault("Stop", 8, ["Leak"]) + fault("Leak", 1, ["Wear"])


def test_every_field_of_the_sample():
    sheet = read((MORE / "exchange-msrfmea.xml").read_bytes())
    first, _, last = sheet.modes
    assert (first.system, first.item, first.function) == (
        "Marmeladenlinie",
        "Verschließen",
        "Deckel dicht schließen",
    )
    assert first.effect == "Marmelade verdirbt (S 8)\nHändler schickt Ware zurück (S 4)"
    assert (last.effect, last.cause) == ("Händler schickt Ware zurück", "Drehmoment falsch eingestellt")
    assert (first.prevention_control, first.detection_control) == ("Monatlicher Wechsel", "Vakuumprüfung")
    assert list(first.extra.values()) == ["Haltbare Gläser liefern", "Verschließer", "Drehmoment halten"]
    assert [(a.status, a.after) for a in first.actions] == [
        ("implementation_pending", {"S": 8, "O": 2, "D": 4})
    ]


def test_severity_flows_down_a_deep_net():
    sheet = read(msrfmea(TOP, fault("Wear", 1, ["Grit"]), fault("Grit", history=tasks(4, 3))))
    assert [(m.effect, m.name, m.cause) for m in sheet.modes] == [
        ("Stop", "Leak", "Wear"),
        ("Leak", "Wear", "Grit"),
    ]
    assert levels(sheet) == [[8, None, None], [8, 4, 3]]


def test_failures_with_no_cause_are_rows_and_the_filler_is_no_severity():
    sheet = read(msrfmea(fault("Stop", 8, ["Leak"]), fault("Leak", history=tasks(4, 3)), fault("Alone")))
    assert (names(sheet), levels(sheet)) == (["Leak", "Alone"], [[8, 4, 3], [None] * 3])


def test_actions_with_owners_and_dates():
    details = (
        refs("FM-TASK-RESPONSIBLES", "TEAM-MEMBER", "P")
        + "<FM-TASK-SCHEDULE><DATE-1>2026.03.02 14:00:00</DATE-1></FM-TASK-SCHEDULE>"
        + "<FM-ACTION-STATE>completed</FM-ACTION-STATE>"
    )
    (mode,) = read(
        msrfmea(
            TOP,
            fault("Wear", history=tasks(4, 3) + tasks(2, 3, ["A"]) + tasks(2, 1, [], ["B"])),
            thing("FM-ACTION", "A", "Harden", details) + thing("FM-ACTION", "B", "Gauge"),
            thing("TEAM-MEMBER", "P", "Quality"),
        )
    ).modes
    assert [(a.kind, a.text, a.owner, a.due, a.status, a.after["D"]) for a in mode.actions] == [
        ("prevention", "Harden", "Quality", date(2026, 3, 2), "completed", 3),
        ("detection", "Gauge", "", None, "open", 1),
    ]


def test_a_characteristic_is_the_requirement():
    values = "<PRMS><PRM><PRM-CHAR><MIN>2</MIN><MAX>3</MAX><UNIT>bar</UNIT></PRM-CHAR></PRM></PRMS>"
    (mode,) = read(
        msrfmea(
            TOP + fault("Wear", history=tasks(4, 3)),
            thing(
                "FM-STRUCTURE-ELEMENT", "E", "Pump", refs("FM-SE-CHARACTERISTICS", "FM-CHARACTERISTIC", "C")
            ),
            thing("FM-CHARACTERISTIC", "C", "Pressure", values + refs("FM-FAULT-REFS", "FM-FAULT", "Leak")),
        )
    ).modes
    assert (mode.item, mode.requirement) == ("Pump", "Pressure: min. 2 max. 3 bar")


def test_no_text_is_lost_silently():
    wear = fault("Wear", history=tasks(4, 3, ["Absent"]), inner='<DESC><L-2 L="EN">Seen twice</L-2></DESC>')
    wear = wear.replace("</LONG-NAME>", '<L-4 L="DE">Verschleiß</L-4></LONG-NAME>')
    sheet = read(msrfmea(TOP, wear, thing("FM-FUNCTION", "N", "Look good"), fault("Noise", "", ["Leak"])))
    assert sheet.modes[0].extra == {"Notes": "Wear: Seen twice"}
    assert sheet.modes[0].effect == "Stop (S 8)\nNoise (S ?)"
    for text in ('"Verschleiß"', '"Look good"', '"Absent"', 'may be too low: "Leak"'):
        assert text in said(sheet.warnings)


def test_a_circle_is_refused():
    with pytest.raises(WorksheetError, match=r"circle: .*Wear"):
        read(msrfmea(TOP, fault("Wear", 1, ["Leak"])))


def test_links_count_against_the_limit_of_rows():
    modes, causes = [f"M{n}" for n in range(150)], [f"C{n}" for n in range(150)]
    with pytest.raises(WorksheetError, match="20,000 failure modes"):
        read(msrfmea(fault("Stop", 8, modes), *(fault(m, 1, causes) for m in modes), *map(fault, causes)))
