"""What reading a worksheet gives."""

from dataclasses import dataclass, field

from teams.worksheets.notices import Notice
from teams.worksheets.records import ModeRow


@dataclass(slots=True)
class Column:
    index: int
    letter: str
    header: str
    meaning: str  # a key of MEANINGS, and so a valid override
    factor: str = ""
    expert: str = ""
    doubt: str = ""
    checks: str = ""  # "rpn" or "priority", with "_after", on a computed column that is checked


@dataclass(frozen=True, slots=True)
class FactorScale:
    key: str
    name: str
    levels: int = 10
    stated: bool = False  # the file or the user gave the level count
    labels: tuple[str, ...] = ()  # letters and words in its cells that still need a level


@dataclass(frozen=True, slots=True)
class SheetInfo:
    name: str
    rated: bool
    hidden: bool = False
    alike: bool = False  # it has the same columns as the sheet that is shown, and is not that sheet


@dataclass(frozen=True, slots=True)
class SampleRow:
    row: int
    cells: list[str]  # one for each of Worksheet.columns


@dataclass(slots=True)
class Worksheet:
    """One sheet as understood. It must not be imported or ranked while `errors` holds anything."""

    sheet: str = ""  # "" for delimited text
    sheets: list[SheetInfo] = field(default_factory=list)
    format: str = ""  # xlsx, xlsb, xls, ods or text
    encoding: str = ""  # of delimited text
    header_rows: list[int] = field(default_factory=list)  # numbered from 1
    columns: list[Column] = field(default_factory=list)
    sample: list[SampleRow] = field(default_factory=list)  # the first rows under the header
    top_rows: list[SampleRow] = field(default_factory=list)  # the sheet's first rows, to pick a header from
    fingerprint: str = ""
    factors: list[FactorScale] = field(default_factory=list)
    experts: list[str] = field(default_factory=list)
    modes: list[ModeRow] = field(default_factory=list)
    title: dict[str, str] = field(default_factory=dict)
    warnings: list[Notice] = field(default_factory=list)
    errors: list[Notice] = field(default_factory=list)
    parts: list[str] = field(default_factory=list)  # the sheets that gave the rows, if not this one alone
    kind: str = ""  # "process" or "design", where the title, the headers or a name show it
