"""Damaged files give a worksheet or a message, and never reach the net for unexpected errors."""

import csv
import dataclasses
import io
import json
import random
import re

import pytest

from teams.worksheets import MEANINGS, WorksheetError

from .documents import EXPECTED, MORE, xls
from .files import HEADER, SAMPLES, parts_of, read, zipped

FILES = sorted(path for path in SAMPLES.iterdir() if path.suffix != ".json")
FILES += [MORE / name for name in EXPECTED]
PIECES = [b"\0", b'"', b",", b"\n", b"<", b"9" * 12, b"\xff", b"-1", b"XFD", b"\xed\xa0\x80", b"&#0;"]
MARKUP = [
    *(b"<table>", b"</table>", b"<tr>", b"</tr>", b"<td rowspan=0 colspan=3>", b"<s>", b"<!--", b"&#xD800;"),
    *(b"|", b"\n|---|\n", b"~~", b"\n# ", b"[", b"]", b'"\\ud800": [{"\\udc00": [[]]}],', b'"": {},'),
]
WORDS = [
    *(
        "",
        "",
        "",
        "",
        "Failure mode",
        "S",
        "O",
        "D",
        "Severity",
        "Detection",
        "Expert",
        "ID",
        "Item",
        "Cause",
        "RPN",
    ),
    *(
        "AP",
        "Action",
        "Due date",
        "Status",
        "Confidence",
        "Reason",
        "After",
        "Cost (1-5)",
        "S1",
        "S2",
        "A",
        "B",
    ),
    *(
        "1",
        "2",
        "8",
        "0",
        "11",
        "High",
        "1/2/26",
        "n/a",
        "Total",
        "Legend",
        "(0-4)",
        "〃",
        "Name:",
        "²",
        "1e99",
        "-",
    ),
]


def mangled(data, chance):
    data = bytearray(data)
    for _ in range(chance.randint(1, 4)):
        at = chance.randrange(len(data) + 1)
        match chance.randrange(4):
            case 0:
                data[at : at + 1] = chance.randbytes(1)
            case 1:
                data[at:at] = chance.choice(PIECES)
            case 2:
                del data[at : at + chance.randint(1, 60)]
            case 3:
                data[at : at + 4] = b"\xff\xff\xff\x7f"
    return bytes(data)


def check(content, **options):
    try:
        sheet = read(content, **options)
    except WorksheetError as error:
        outcome, cause = str(error), error.__cause__
    else:
        assert sheet.modes or sheet.errors
        outcome, cause = json.dumps(dataclasses.asdict(sheet), default=str, ensure_ascii=False), None
    assert "(unexpected " not in outcome or cause is None, (content[:2000], options, repr(cause))
    assert b"\\u0000" not in outcome.encode()  # encoding also fails on a lone surrogate


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.name)
def test_mangled_bytes(path):
    chance, content = random.Random(path.name), path.read_bytes()
    is_zip = content.startswith(b"PK")
    for _ in range(4 if is_zip else 25):
        check(mangled(content, chance))
    for _ in range(6 if is_zip else 0):
        parts = parts_of(content)
        name = chance.choice(
            [
                name
                for name in parts
                if any(w in name for w in ("sheet", "book", "Strings", "content", "styles.", "document."))
            ]
        )
        check(zipped(parts | {name: mangled(parts[name], chance)}))


@pytest.mark.parametrize("name", [name for name in EXPECTED if not name.endswith("x")])
def test_mangled_markup(name):
    """Whole lines and tags move, so that most files still parse."""
    chance, pieces = random.Random(name), re.split(rb"(?<=[>|\n])", (MORE / name).read_bytes())
    for _ in range(100):
        changed = list(pieces)
        for _ in range(chance.randint(1, 3)):
            at = chance.randrange(len(changed))
            changed[at : at + chance.randint(0, 1)] = [chance.choice(chance.choice([pieces, MARKUP]))]
        content = b"".join(changed)
        check(content)
        check(re.sub(rb'(?<=ID-REF=")\w+', lambda key: chance.choice([key[0]] * 9 + [b"F3", b"N1"]), content))


def test_mangled_xls():
    chance, content = random.Random(1), xls([HEADER, ["Leak", 8, 4, 3]])
    for _ in range(10):
        at = chance.randrange(512, 2000)
        check(content[:at] + chance.randbytes(2) + content[at + 2 :])


@pytest.mark.parametrize("seed", [1, 2])
def test_random_tables_and_choices(seed):
    chance = random.Random(seed)
    for _ in range(200):
        width, output = chance.randint(1, 10), io.StringIO()
        rows = [chance.choices(WORDS[:29], k=width) for _ in range(chance.randint(1, 2))]
        rows[-1][chance.randrange(width)] = "Failure mode"
        rows += [chance.choices(WORDS[:4] + WORDS[26:], k=width) for _ in range(chance.randint(0, 6))]
        csv.writer(output).writerows(rows)
        columns = {
            chance.randrange(width): chance.choice(list(MEANINGS)) for _ in range(chance.choice([0, 0, 3]))
        }
        check(output.getvalue(), columns=columns, header_row=chance.choice([None, None, None, 1, 2, 5]))
