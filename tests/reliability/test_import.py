import io

import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from analysis.exports.formats import write
from analysis.exports.from_project import current_document
from analysis.reliability.component_rows import read_file, read_pasted
from analysis.reliability.components import FIELDS, add_component, import_components
from teams.common.errors import RefusedError

MILLION = "per_million_hours"


def read(text):
    (row,) = read_pasted(text, unit=MILLION)
    return row.problem or tuple(row.values[name] for name in ("name", "low", "likely", "high", "unit"))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Pump\t17\t20\t23", ("Pump", 17, 20, 23, MILLION)),
        ("Pump\t1,5\t2,5\t3,5", ("Pump", 1.5, 2.5, 3.5, MILLION)),
        ("Pump;0,125;0,25;0,5;1/year", ("Pump", 0.125, 0.25, 0.5, "per_year")),
        ("Pump,1e-6,2e-6,3e-6,failures per hour", ("Pump", 1e-6, 2e-6, 3e-6, "per_hour")),
        ("Pump\t20", ("Pump", None, 20, None, MILLION)),
        ("پمپ\t۱۷\t۲۰\t۲۳٫۵", ("پمپ", 17, 20, 23.5, MILLION)),
        ("Pump\t30,000\t50.000\t1 000 000\tMTBF", ("Pump", 30_000, 50_000, 1e6, "mtbf_hours")),
        ("Pump\t1.125\t1,200.5\t1,000,000\tFIT", ("Pump", 1.125, 1200.5, 1e6, "fit")),
        ("Rates\n\nUpper,Mean (FIT),Part number,Part name,Lower\n3,2,P7,Relay,1", ("Relay", 1, 2, 3, "fit")),
        ("Part\tMean time between failures\nFan\t900", ("Fan", None, 900, None, "mtbf_hours")),
        ("Component\tMTBF (hours)\nFan\t40000", ("Fan", None, 40_000, None, "mtbf_hours")),
        ("Name\tFailure rate (per 10⁶ h)\nFan\t4", ("Fan", None, 4, None, MILLION)),
        ("Item\tλ\tUnit\nFan\t4\tper 10^9 hours", ("Fan", None, 4, None, "fit")),
    ],
)
def test_readings(text, expected):
    assert read(text) == expected


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Pump\t1\tabout 2\t3", '"about 2" in C1 is not a number'),
        ("Pump\t1\t1,500\t3000", "thousands or decimals"),
        ("Pump\t1\t2\t3\tper 1000 hours", "E1 is not a unit"),
        ("Pump\t1\t2\t3\tper million cycles", "E1 is not a unit"),
        ("Pump\t1\t2\t3\thours", "E1 is not a unit"),
    ],
)
def test_doubtful_cells_are_never_guessed(text, words):
    assert words in read(text)


@pytest.mark.parametrize(
    "header", ["MTBF (years)", "Mean life", "Rate per 1000 h", "Likely (FIT)\tLow per year"]
)
def test_an_unknown_unit_in_the_header_is_refused(header):
    with pytest.raises(RefusedError, match="one known unit"):
        read(f"Name\t{header}\nFan\t4")


def post(plant, **data):
    return plant.client.post(plant.url("component-import"), {"unit": MILLION, **data}, follow=True).text


def test_a_workbook_adds_new_names_and_updates_known_ones(plant):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Cover sheet"])
    sheet = book.create_sheet("Rates")
    sheet.append(["Name", "Low", "Likely", "High", "Unit", "Weibull shape", "Source"])
    sheet.append(["Pump", 17, 21, 23])
    sheet.append(["Valve", None, 2])
    sheet.append(["轴承", 1e-7, 2.5e-7, 1e-6, "per hour", 1.5, "Life test"])
    book.save(file)
    assert "1 added, 1 updated, 1 unchanged" in post(
        plant, file=SimpleUploadedFile("r.xlsx", file.getvalue())
    )
    assert list(plant.project.components.values_list("key", "name", "likely", "shape", "source")) == [
        (1, "Pump", 21, 1, ""),
        (2, "Motor", 10, 1, ""),
        (3, "Valve", 2, 1, ""),
        (4, "轴承", 2.5e-7, 1.5, "Life test"),
    ]


def test_one_bad_row_imports_nothing_and_every_problem_is_listed(plant):
    text = "Pump\t1\t2\t3\nFan\t3\t2\t1\nBelt\t-1\t2\t3\npump\t1\t2\t3\nHose\t1\t2"
    events = plant.project.events.count()
    page = post(plant, text=text)
    for words in (
        "Row 2: The values are out",
        "Row 3: A failure rate",
        "Row 4: Row 1 has",
        "Row 5: Give both",
        text,
    ):
        assert words in page
    assert list(plant.project.components.values_list("likely", flat=True)) == [20, 10, 2]
    assert plant.project.events.count() == events


def test_other_files_and_too_many_rows_are_refused(plant):
    assert "PDF document" in post(plant, file=SimpleUploadedFile("r.xlsx", b"%PDF-1.7"))
    assert "Either paste" in post(plant, text=" ")
    assert "at most 5,000 components" in post(plant, text="".join(f"Part {n}\t1\n" for n in range(5001)))


def test_an_exports_components_can_be_imported_into_another_project(plant):
    for unit in ("per_hour", "per_year", "fit", "mtbf_hours"):
        values = {"low": 1.25e-5, "likely": 12.345, "high": 50_000, "shape": 1.5, "source": "Table 4"}
        add_component(actor=plant.facilitator, name=f"={unit}", unit=unit, **values)
    plant.rate_everything()
    exported = write(current_document(plant.project.pk), "xlsx")
    import_components(actor=plant.outsider, rows=read_file(exported.content, unit="fit"))
    ours, theirs = (
        list(member.project.components.values(*FIELDS)) for member in (plant.facilitator, plant.outsider)
    )
    assert ours == theirs
