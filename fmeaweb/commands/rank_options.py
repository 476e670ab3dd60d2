"""The options of `fmeaweb rank`."""

import argparse
import re
import sys
from pathlib import Path

from analysis.engine.methods.registry import METHODS
from analysis.engine.trust.consensus import CONSENSUS
from analysis.engine.trust.stability import DRAWS
from analysis.exports import formats
from teams.common.limits import MAX_LEVELS, MIN_LEVELS
from teams.worksheets import MEANINGS, ReadOptions
from teams.worksheets.meanings import STANDARD_FACTORS

FORMATS = ("table", "json", *sorted({form.extension for form in formats.FORMATS.values()}))
LAYOUTS = ("ranked", *(key for key, form in formats.FORMATS.items() if form.extension == "xlsx" != key))
MOST_DRAWS = 100_000
# By the kind of the reader's error.
HINTS = {
    "scale": "Options that settle a scale: --levels 5, --reverse D, --zero-based S, --map S:A=10,B=7",
    "column": "To say what a column means: --column C=name --column E=severity",
    "header": "Options that settle the header: --sheet NAME, --header-row 4, --column C=name",
}


def parse(arguments: list[str]) -> argparse.Namespace:
    parser = _parser()
    options = parser.parse_args(arguments)
    if options.output == Path("-"):
        options.output = None
    suffix = options.output.suffix.lower().lstrip(".") if options.output else ""
    options.format = options.format or (
        suffix if suffix in FORMATS else "xlsx" if options.layout else "table"
    )
    if options.layout and options.format != "xlsx":
        parser.error("--layout goes with --format xlsx")
    if options.layout == "ranked":
        options.layout = None
    if options.format in ("xlsx", "pdf") and not options.output and sys.stdout.isatty():
        parser.error(f"a terminal cannot show {options.format.upper()}: name a file with -o")
    if options.output and options.output.resolve() == Path(options.file).resolve():
        parser.error("-o names the worksheet itself, which would be overwritten")
    return options


def read_options(options: argparse.Namespace) -> ReadOptions:
    level_maps: dict[str, dict[str, float]] = {}
    for factors, levels in options.map:
        for key in factors:
            level_maps.setdefault(key, {}).update(levels)
    return ReadOptions(
        sheet=options.sheet,
        encoding=options.encoding,
        header_row=options.header_row,
        columns=dict(options.column),
        levels=options.levels,
        reversed=options.reverse,
        zero_based=options.zero_based,
        level_maps=level_maps,
        date_order=options.date_order,
        all_sheets=options.all_sheets,
    )


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="fmeaweb rank",
        usage="%(prog)s FILE [options]",
        description="Rank the failure modes of a worksheet by ten methods and their consensus.",
        epilog=f"Methods: {', '.join(METHODS)}. Meanings of a column: {', '.join(MEANINGS)}.",
        allow_abbrev=False,
    )
    parser.add_argument(
        "file", metavar="FILE", help="Excel, ODS, CSV, DOCX, HTML, Markdown, JSON or XML; - is standard input"
    )

    add = parser.add_argument_group("ranking").add_argument
    add("--methods", type=_names, metavar="rpn,dea", help="default: all")
    add("--weights", type=_numbers, default={}, metavar="S=5,O=3,D=2", help="rescaled to sum to 1")
    add("--expert-weights", type=_numbers, default={}, metavar="E1=12,E2=11", help="rescaled to sum to 1")
    add("--set", type=_pair, action="append", default=[], metavar="METHOD.PARAMETER=VALUE", help="repeatable")
    add("--decide-by", default=CONSENSUS, metavar="METHOD", help="the order of the rows (default: consensus)")
    add("--stability", action="store_true", help="add each rank's range, and the cells worth discussing")
    add("--draws", type=_draws, default=DRAWS, metavar="N", help="for --stability (default: %(default)s)")

    add = parser.add_argument_group("output").add_argument
    add("--format", choices=FORMATS, help="default: as the ending of -o, or else table")
    add("--layout", choices=LAYOUTS, help="of XLSX (default: ranked)")
    add("-o", "--output", type=Path, metavar="FILE", help="default: standard output")

    add = parser.add_argument_group("reading the file").add_argument
    add("--sheet", metavar="NAME", help="default: the first visible sheet with ratings")
    add("--all-sheets", action="store_true", help="read every sheet that has the same columns")
    add("--levels", type=_levels, metavar="N", help="of every scale, or of some: S=4,O=5")
    add("--column", type=_column, action="append", default=[], metavar="E=severity", help="repeatable")
    add("--header-row", type=int, metavar="N", help="the last row of the header")
    add("--reverse", type=_keys, action="extend", default=[], metavar="D", help="factors where 1 is worst")
    add("--zero-based", type=_keys, action="extend", default=[], metavar="S,O", help="factors from 0")
    add("--map", type=_level_map, action="append", default=[], metavar="S:A=10,B=7", help="letters to levels")
    add("--encoding", metavar="NAME", help="of CSV or TSV, such as cp1250")
    add("--date-order", choices=("dmy", "mdy"), help="for dates such as 01/02/2026")
    add("--all-warnings", action="store_true", help="list each warning, however many of a kind there are")
    add("--strict", action="store_true", help="refuse a file that is read with any warning")
    return parser


def _names(text: str) -> list[str]:
    if not (names := [name.strip() for name in text.split(",") if name.strip()]):
        raise argparse.ArgumentTypeError("give at least one name")
    return list(dict.fromkeys(names))


def _key(name: str) -> str:
    known = {word.casefold(): key for key, full in STANDARD_FACTORS.items() for word in (key, full)}
    return known.get(name.casefold(), name)


def _keys(text: str) -> list[str]:
    return [_key(name) for name in _names(text)]


def _pair(text: str) -> tuple[str, str]:
    name, _equals, value = (part.strip() for part in text.rpartition("="))
    if not name or not value:
        raise argparse.ArgumentTypeError(f'"{text}" is not NAME=VALUE')
    return name, value


def _numbers(text: str) -> dict[str, float]:
    """A name may hold commas, as in "Rahimi, S.=2"."""
    numbers: dict[str, float] = {}
    for entry in re.findall(r"[^=]*=[^,]*,?|[^=]+$", text) or [text]:
        name, value = _pair(entry.removesuffix(","))
        if name in numbers:
            raise argparse.ArgumentTypeError(f'"{name}" is given twice')
        try:
            numbers[name] = float(value)
        except ValueError:
            raise argparse.ArgumentTypeError(f'"{value}", given for {name}, is not a number') from None
    return numbers


def _whole(text: str, low: int, high: int) -> int:
    if not (text.isdecimal() and len(text) < 10 and low <= int(text) <= high):
        raise argparse.ArgumentTypeError(f'"{text}" is not a whole number from {low} to {high:,}')
    return int(text)


def _draws(text: str) -> int:
    return _whole(text, 1, MOST_DRAWS)


def _levels(text: str) -> int | dict[str, int]:
    if "=" not in text:
        return _whole(text, MIN_LEVELS, MAX_LEVELS)
    return {_key(key): _whole(count, MIN_LEVELS, MAX_LEVELS) for key, count in map(_pair, _names(text))}


def _column(text: str) -> tuple[int, str]:
    letters, meaning = _pair(text)
    if not re.fullmatch(r"[A-Za-z]{1,3}", letters):
        raise argparse.ArgumentTypeError(f'"{letters}" is not a column\'s letter, such as E')
    if meaning not in MEANINGS:
        raise argparse.ArgumentTypeError(f'"{meaning}" is not one of {", ".join(MEANINGS)}')
    number = 0
    for letter in letters.upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1, meaning


def _level_map(text: str) -> tuple[list[str], dict[str, float]]:
    factors, colon, levels = text.partition(":")
    if not colon:
        raise argparse.ArgumentTypeError(f'"{text}" does not start with its factors, as in S,O:A=10,B=7')
    return _keys(factors), _numbers(levels)
