"""Simulates meetings in which discussing a cell reveals its true level, for docs/simulations.md.

python benchmarks/agenda.py [--teams 200] [--decide-by rpn] [--only agenda|coverage] [--plot FILE.svg]
"""

import argparse
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np
from simulated_teams import Team, simulate

from analysis.engine.arrays import Floats, Ints
from analysis.engine.methods.registry import METHODS
from analysis.engine.panel import Panel
from analysis.engine.ranking import rank_all
from analysis.engine.trust.agenda import agenda, confirm
from analysis.engine.trust.consensus import CONSENSUS, consensus, deciding_rankings
from analysis.engine.trust.stability import DRAWS, stability

REPORTED_SEED = 2026  # the agenda was tuned on seed 1
TOP = 10
CELLS = 300
CHECKPOINTS = (0, 3, 6, 9, 15, 21, 30, 45, 60, 90, 150, 300)
LIVE_CELLS = 30  # up to here the agenda is asked after every cell, and later only at the checkpoints
CONFIRMED = 5

OURS = "Agenda, reordered after each cell"
STRICT = "The same with tolerance 0"
ONCE = "Agenda, ordered once"
RIVALS = ("Highest RPN first", "Widest spread first", "Worksheet order")


@dataclass(frozen=True)
class Meeting:
    recovered: dict[str, list[float]]  # by order, at each checkpoint
    line: int
    recovered_at_line: float
    disputed: int
    recovered_by_disputes: float
    rank_errors: list[int]  # of the leading items' estimated ranks


def ranks_of(panel: Panel, decide_by: str) -> Ints:
    return np.array(consensus(deciding_rankings(panel, None, None, decide_by)).ranks)


def recovery(found_ranks: Ints, true_ranks: Ints) -> float:
    """The share of the true top found. Modes tied at the cut share the places left."""
    found, true = (
        np.clip((TOP + 1 - ranks) / np.bincount(ranks)[ranks], 0, 1) for ranks in (found_ranks, true_ranks)
    )
    return float(np.minimum(found, true).sum() / TOP)


def settled(panel: Panel, team: Team, cells: Sequence[int]) -> Panel:
    ids = np.array(cells, dtype=np.intp)
    return replace(panel, agreed=np.column_stack([*np.divmod(ids, 3), team.truth.flat[ids]]).astype(float))


def agenda_order(panel: Panel, done: Sequence[int], decide_by: str, tolerance: float = 1) -> list[int]:
    """The cells already discussed, the product's agenda, and then the undisputed cells."""
    listed = [
        item.mode * 3 + item.factor for item in agenda(panel, decide_by=decide_by, tolerance=tolerance).items
    ]
    return list(dict.fromkeys([*done, *listed, *range(CELLS)]))


def meet(team: Team, decide_by: str) -> Meeting:
    panel, true_ranks = team.panel(), ranks_of(team.true_panel(), decide_by)

    @cache
    def after(cells: frozenset[int]) -> float:
        return recovery(ranks_of(settled(panel, team, list(cells)), decide_by), true_ranks)

    def live(tolerance: float) -> list[int]:
        done: list[int] = []
        for count in (*range(1, LIVE_CELLS), *(count for count in CHECKPOINTS if count >= LIVE_CELLS)):
            done = agenda_order(settled(panel, team, done), done, decide_by, tolerance)[:count]
        return done

    rivals = (
        np.argsort(-np.repeat(panel.team.prod(axis=1), 3), kind="stable"),
        np.argsort(-np.ptp(team.ratings, axis=2).ravel(), kind="stable"),
        np.arange(CELLS),
    )
    orders = {OURS: live(1), STRICT: live(0), ONCE: agenda_order(panel, [], decide_by)}
    orders |= {name: order.tolist() for name, order in zip(RIVALS, rivals, strict=True)}
    recovered = {
        name: [after(frozenset(order[:count])) for count in CHECKPOINTS] for name, order in orders.items()
    }
    first = agenda(panel, decide_by=decide_by)
    confirmed = confirm(panel, first.items[:CONFIRMED], decide_by=decide_by)
    errors = [
        abs(estimate - exact)
        for item, checked in zip(first.items, confirmed, strict=False)
        for estimate, exact in (
            (item.rank_if_low, checked.rank_if_low),
            (item.rank_if_high, checked.rank_if_high),
        )
        if estimate is not None and exact is not None
    ]
    at_line, at_end = (after(frozenset(orders[ONCE][:count])) for count in (first.line, len(first.items)))
    return Meeting(recovered, first.line, at_line, len(first.items), at_end, errors)


def gain(recovered: Floats, at_start: Floats) -> str:
    """The share of the gain of discussing everything, with the 95% margin of a ratio of means."""
    gained, possible = recovered - at_start, 1 - at_start
    share = gained.sum() / possible.sum()
    margin = 1.96 * (gained - share * possible).std(ddof=1) / possible.mean() / np.sqrt(len(gained))
    return f"{share:.1%} ± {100 * margin:.1f}"


def report_agenda(teams: Sequence[Team], decide_by: str, plot_path: Path | None) -> None:
    meetings = [meet(team, decide_by) for team in teams]
    curves = {name: np.array([each.recovered[name] for each in meetings]) for name in meetings[0].recovered}
    at_start = curves[OURS][:, 0]
    shown = [CHECKPOINTS.index(count) for count in (15, 30, 60)]
    print("| Order | Gain at 5% of the cells | At 10% | At 20% | True top 10 found at 10% |")
    print("|---|--:|--:|--:|--:|")
    for name, curve in curves.items():
        gains = " | ".join(gain(curve[:, column], at_start) for column in shown)
        print(f"| {name} | {gains} | {curve[:, shown[1]].mean():.1%} |")
    errors = np.concatenate([each.rank_errors for each in meetings])
    at_line = np.array([each.recovered_at_line for each in meetings])
    at_end = np.array([each.recovered_by_disputes for each in meetings])
    print("\n| Measure | Result |\n|---|--:|")
    print(f"| True top 10 found with no discussion | {at_start.mean():.1%} |")
    print(f"| Cells that are disputed | {np.mean([each.disputed for each in meetings]) / CELLS:.1%} |")
    print(f"| Gain from settling all of those | {gain(at_end, at_start)} |")
    print(
        f"| Cells above the first agenda's line | {np.mean([each.line for each in meetings]) / CELLS:.1%} |"
    )
    print(f"| Gain from settling just those | {gain(at_line, at_start)} |")
    print(f"| Estimated ranks of the first {CONFIRMED} items that are exact | {np.mean(errors == 0):.1%} |")
    print(f"| Those within one place | {np.mean(errors <= 1):.1%} |")
    print(f"| Their largest error, in places | {errors.max()} |\n", flush=True)
    if plot_path:
        plot({name: curve.mean(axis=0) for name, curve in curves.items()}, len(teams), plot_path)


def report_coverage(teams: Sequence[Team], draws: int) -> None:
    measures: dict[str, list[tuple[float, float, float]]] = {}
    for team in teams:
        true = rank_all(team.true_panel())
        true_ranks = {key: result.ranks for key, result in true.results.items()}
        true_ranks[CONSENSUS] = np.array(consensus(true).ranks)
        for key, ranges in stability(team.panel(), draws=draws).ranges.items():
            ranks, low, high = true_ranks[key], np.array(ranges.rank_low), np.array(ranges.rank_high)
            inside = (low <= ranks) & (ranks <= high)
            measures.setdefault(key, []).append(
                (inside.mean(), inside[ranks <= TOP].mean(), (high - low).mean())
            )
    del measures["action_priority"]  # a class's rank is only the size of the classes above it
    print("| Ranking | True rank in the range | The same, true top 10 only | Mean width, in places |")
    print("|---|--:|--:|--:|")
    for key, values in measures.items():
        overall, at_top, width = np.mean(values, axis=0)
        print(f"| `{key}` | {overall:.1%} | {at_top:.1%} | {width:.1f} |")


def plot(curves: dict[str, Floats], teams: int, path: Path) -> None:
    import matplotlib.pyplot as plt  # only the plot needs it

    plt.rcParams.update({"svg.hashsalt": "agenda", "font.size": 10})
    figure, axes = plt.subplots(figsize=(7.5, 4.4), layout="constrained")
    styles = (
        ("#0b5cad", "-o"),
        ("#7b3fa0", "-v"),
        ("#0b5cad", ":o"),
        ("#c2570c", "-s"),
        ("#0f7b5f", "-^"),
        ("#666666", "-d"),
    )
    shares = 100 * np.array(CHECKPOINTS) / CELLS
    for (name, curve), (colour, style) in zip(curves.items(), styles, strict=True):
        axes.plot(shares, 100 * curve, style, color=colour, markersize=3.5, label=name, clip_on=False)
    target = 100 * (0.8 + 0.2 * curves[OURS][0])
    axes.axhline(target, color="#444444", linewidth=0.8, linestyle="--")
    axes.annotate("80% of the gain", (50, target), xytext=(0, -12), textcoords="offset points")
    axes.set(xlim=(0, 100), xticks=range(0, 101, 10), xlabel="Cells discussed (%)")
    axes.set(ylim=(None, 100), ylabel="True top 10 recovered (%)")
    axes.set_title(f"Simulation: {teams} teams of 6 experts, 100 failure modes each", loc="left", pad=10)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(alpha=0.25)
    axes.legend(loc="lower right", frameon=False)
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, metadata={"Date": None})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--teams", type=int, default=10, help="the docs report 200")
    parser.add_argument("--seed", type=int, default=REPORTED_SEED)
    parser.add_argument("--decide-by", choices=(CONSENSUS, *METHODS), default=CONSENSUS)
    parser.add_argument("--draws", type=int, default=DRAWS, help="for each team's ranges of ranks")
    parser.add_argument("--only", choices=("agenda", "coverage"))
    parser.add_argument("--plot", type=Path, help="where to save the recovery plot; needs matplotlib")
    options = parser.parse_args()
    if options.teams < 2:
        parser.error("--teams must be at least 2, to give a margin of error")
    teams = [simulate(options.seed, number) for number in range(options.teams)]
    if options.only != "coverage":
        report_agenda(teams, options.decide_by, options.plot)
    if options.only != "agenda":
        report_coverage(teams, options.draws)


if __name__ == "__main__":
    main()
