"""`fmeaweb rank`: a worksheet in, its ranking out, with no database or data folder."""

import argparse
import json
import os
import sys
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from django.conf import settings

from analysis.engine.errors import InputError
from analysis.engine.methods.action_priority import priority_class
from analysis.engine.methods.registry import METHODS
from analysis.engine.ranking import check_methods, clean_parameters
from analysis.engine.trust.consensus import CONSENSUS
from analysis.exports import formats, from_worksheet
from analysis.exports.document import Document
from analysis.exports.terminal import write_text
from analysis.results.snapshot import Snapshot
from analysis.results.trust_codecs import AGENDA
from fmeaweb.commands.rank_options import HINTS, parse, read_options
from teams.common.bidi import without_stray_controls
from teams.common.limits import MAX_UPLOAD_BYTES
from teams.worksheets import Notice, Worksheet, WorksheetError, read_worksheet
from teams.worksheets.effects import without_severities
from teams.worksheets.notices import in_brief

PUBLIC_TEXTS = ("item", "function", "effect", "cause", "prevention_control", "detection_control")


class UnreadableError(Exception):
    """Holds the notices that keep a file from being ranked."""


def main(arguments: list[str]) -> int:
    options = parse(arguments)
    if not settings.configured:
        # Only so that the sentences shared with the pages can be formed.
        settings.configure(USE_I18N=False)
    try:
        _deliver(_content(_rank(_read(options), options), options), options.output)
    except WorksheetError as error:
        return _refuse([error.notice])
    except UnreadableError as error:
        return _refuse(error.args)
    except InputError as error:
        return _refuse([Notice("", "", str(error))])
    except BrokenPipeError:
        # The reader has seen enough, as `head` does. Python would complain again as it closes the stream.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        return _refuse([Notice("", "", f"{error.filename or options.output or 'Output'}: {error.strerror}.")])
    return 0


def _read(options: argparse.Namespace) -> Worksheet:
    corrections = read_options(options)
    with sys.stdin.buffer if options.file == "-" else Path(options.file).open("rb") as file:
        content = file.read(MAX_UPLOAD_BYTES + 1)
    name = Path(options.file).name
    worksheet = read_worksheet(content, filename=name, options=corrections, priority_of=priority_class)
    for line in map(str, worksheet.warnings) if options.all_warnings else in_brief(worksheet.warnings):
        _warn(line)
    if worksheet.errors:
        raise UnreadableError(*worksheet.errors)
    keys = [factor.key for factor in worksheet.factors]
    by_factor = corrections.levels if isinstance(corrections.levels, dict) else ()
    for key in (*corrections.reversed, *corrections.zero_based, *corrections.level_maps, *by_factor):
        if key not in keys:
            raise InputError(f"The file has no factor “{key}”. Its factors are {', '.join(keys)}.")
    if options.strict and worksheet.warnings:
        raise InputError("With --strict, a file with warnings is not ranked.")
    return worksheet


def _rank(worksheet: Worksheet, options: argparse.Namespace) -> Document:
    snapshot = from_worksheet.snapshot_of(
        worksheet, factor_weights=options.weights, expert_weights=options.expert_weights
    )
    name = "FMEA" if options.file == "-" else Path(options.file).stem.encode(errors="replace").decode()
    document = from_worksheet.ranked_document(
        worksheet, _as_told(snapshot, options), name=name, methods=options.methods
    )
    ranking = document.ranking
    if not ranking.rated and not ranking.snapshot.panel.rated.size:
        _warn("No failure mode is rated on every factor, so nothing is ranked.")
    else:
        for key, reason in ranking.skipped.items():
            _warn(f"{METHODS[key].name} ({key}) was skipped. {reason}")
        for key, method in ranking.methods.items():
            for note in method.notes:
                _warn(f"{method.name} ({key}): {note}")
        if not ranking.methods:
            raise InputError("None of the chosen methods applies to this file.")
        if ranking.unrated:
            count = f"{len(ranking.unrated):,} of {len(snapshot.modes):,}"
            _warn(f"Not ranked, for want of a rating: {count} failure modes.")
    if options.stability:
        return from_worksheet.with_sensitivity(document, draws=options.draws, on_progress=_show_progress)
    return document


def _as_told(snapshot: Snapshot, options: argparse.Namespace) -> Snapshot:
    parameters: dict[str, dict[str, str]] = {}
    for name, value in options.set:
        method, _dot, key = name.partition(".")
        if name == "team.combine":
            snapshot = replace(snapshot, combine=value)
        elif not key or method == "team":
            raise InputError(f"--set takes METHOD.PARAMETER=VALUE or team.combine=RULE, not “{name}”.")
        else:
            parameters.setdefault(method, {})[key] = value
    chosen = options.methods or list(METHODS)
    check_methods(chosen)
    if options.decide_by not in (CONSENSUS, *chosen):
        raise InputError(f"--decide-by takes “consensus” or one of: {', '.join(chosen)}.")
    ordering = [key for key in chosen if not METHODS[key].is_class]
    return replace(
        snapshot,
        parameters=clean_parameters(parameters),
        decide_by=options.decide_by,
        consensus_methods=(ordering or chosen) if options.methods else [],
    )


def _content(document: Document, options: argparse.Namespace) -> bytes:
    if options.format == "table":
        encoding = "utf-8" if options.output else sys.stdout.encoding
        return write_text(document).encode(encoding, errors="replace")
    if options.format == "json":
        agenda = {"agenda": _public_agenda(document)} if document.agenda else {}
        return json.dumps(_public_ranking(document) | agenda, allow_nan=False).encode() + b"\n"
    file = formats.write(document, options.layout or options.format)
    for warning in file.warnings:
        _warn(warning)
    return file.content


def _public_ranking(document: Document) -> dict[str, Any]:
    ranking, rated = document.ranking.as_json(), document.ranking.rated
    unrated = sorted(set(range(len(document.modes))).difference(rated))
    for item, index in zip(ranking["items"] + ranking["unrated"], [*rated, *unrated], strict=True):
        mode = document.modes[index]
        item |= {name: getattr(mode, name) for name in PUBLIC_TEXTS}
        item["effect"] = without_severities(mode.effect)
        item["actions"] = [
            {
                "text": action.text,
                "after": {key: int(v) if v == int(v) else v for key, v in action.after.items()},
            }
            for action in mode.actions
        ]
    return ranking


def _public_agenda(document: Document) -> dict[str, object]:
    """Modes and factors by ID and key: the snapshot's indices mean nothing outside."""
    assert document.agenda
    snapshot, agenda = document.ranking.snapshot, AGENDA.encode(document.agenda)
    items = [
        item | {"mode": snapshot.modes[item["mode"]].code, "factor": snapshot.factors[item["factor"]].key}
        for item in agenda["items"]
    ]
    return agenda | {"items": items}


def _deliver(content: bytes, output: Path | None) -> None:
    if output:
        output.write_bytes(content)
    else:
        sys.stdout.buffer.write(content)
        sys.stdout.buffer.flush()


def _show_progress(done: int, total: int) -> None:
    if sys.stderr.isatty():
        line = f"Stability: draw {done} of {total}"
        print(line if done < total else " " * len(line), end="\r", file=sys.stderr)


def _warn(message: str) -> None:
    print(f"Warning: {without_stray_controls(message)}", file=sys.stderr)


def _refuse(notices: Iterable[Notice]) -> int:
    hints = {}
    for notice in notices:
        print(f"fmeaweb rank: error: {without_stray_controls(str(notice))}", file=sys.stderr)
        hints[notice.kind] = HINTS.get(notice.kind)
    for hint in filter(None, hints.values()):
        print(hint, file=sys.stderr)
    return 2
