"""`fmeaweb reliability`: one component, with no database or data folder."""

import argparse
import json
import sys

from analysis.engine.errors import InputError
from analysis.engine.reliability.chance import short
from analysis.engine.reliability.life import DEFAULT_UNIT, UNITS, Life, check_hours
from analysis.engine.reliability.summary import ComponentSummary
from analysis.engine.reliability.triangles import POOR_FIT


def main(arguments: list[str]) -> int:
    options = _parser().parse_args(_with_rate_attached(arguments))
    try:
        check_hours(options.hours)
        low, likely, high = options.rate
        summary = ComponentSummary.of(
            Life.stated(low, likely, high, options.unit, options.shape), options.hours
        )
    except InputError as error:
        print(f"fmeaweb reliability: error: {error}", file=sys.stderr)
        return 2
    print(json.dumps(summary.as_json(), allow_nan=False) if options.format == "json" else _table(summary))
    for name, triangle in (("three-point", summary.three_point), ("regression", summary.regression)):
        if triangle.is_poor:
            print(
                f"Warning: the {name} triangle is a poor fit. Its membership is off by up to "
                f"{triangle.largest_error:.2f}, and {POOR_FIT} is the limit. Use the exact α-cuts.",
                file=sys.stderr,
            )
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="fmeaweb reliability",
        description="The fuzzy reliability of one component.",
        epilog="Example: fmeaweb reliability --rate 17,20,23 --hours 8760",
    )
    parser.add_argument(
        "--rate", required=True, type=_rate, metavar="LOW,LIKELY,HIGH", help="or one number, for a crisp rate"
    )
    parser.add_argument("--hours", required=True, type=float, metavar="T", help="the mission time")
    parser.add_argument("--unit", choices=UNITS, default=DEFAULT_UNIT, help="(default: %(default)s)")
    parser.add_argument(
        "--shape",
        type=float,
        default=1.0,
        metavar="K",
        help="the Weibull shape (default: 1, exponential life)",
    )
    parser.add_argument("--format", choices=("table", "json"), default="table", help="(default: %(default)s)")
    return parser


def _with_rate_attached(arguments: list[str]) -> list[str]:
    """argparse would take "-1,2,3" for an option, and say that the rate is missing."""
    if "--rate" not in arguments[:-1]:
        return arguments
    at = arguments.index("--rate")
    return [*arguments[:at], f"--rate={arguments[at + 1]}", *arguments[at + 2 :]]


def _rate(text: str) -> list[float]:
    try:
        values = [float(part) for part in text.split(",")]
    except ValueError:
        values = []
    if len(values) not in (1, 3):
        raise argparse.ArgumentTypeError(f'"{text}" is not three numbers such as 17,20,23')
    return values if len(values) == 3 else values * 3


def _table(summary: ComponentSummary) -> str:
    rows = [
        ["", "Low", "Likely", "High", "Largest error"],
        ["Rate per million hours", *(short(rate * 1e6, 6) for rate in summary.life.rates)],
        ["Reliability", *map(str, summary.three_point.corners)],
        ["  exact, at membership 0.5", *map(str, summary.half_cut)],
        *(
            [name, *map(str, triangle.corners), f"{triangle.largest_error:.4f}"]
            for name, triangle in (
                ("  three-point triangle", summary.three_point),
                ("  regression triangle", summary.regression),
            )
        ),
        ["Probability of failure", *map(short, summary.failure_probability)],
        ["Suggested occurrence", *map(str, summary.occurrence)],
    ]
    life = "Exponential life" if summary.life.shape == 1 else f"Weibull life of shape {summary.life.shape:g}"
    lines = [f"{name:<27}" + "".join(f"{cell:>15}" for cell in cells) for name, *cells in rows]
    return "\n".join([f"{life}, over {summary.hours:,.10g} hours", "", *lines])
