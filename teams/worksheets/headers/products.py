"""Evidence from a file's own RPN: which columns it is the product of."""

import math
from collections.abc import Sequence
from itertools import combinations

from teams.worksheets.words import number

_MOST_COLUMNS = 9
_MOST_ROWS = 40

Cells = Sequence[str]


def is_product(result: Cells, factors: Sequence[Cells]) -> bool:
    """Whether most rows that are filled agree. A few may not, since people do miscalculate."""
    return len(factors) > 1 and _agreement(_numbers(result), [_numbers(cells) for cells in factors]) > 0.5


def factors_of(result: Cells, columns: Sequence[Cells]) -> tuple[int, ...]:
    """The places of the two or three columns that best give the result, if any do. Earlier ones win a tie."""
    stated, numbers = _numbers(result), [_numbers(cells) for cells in columns[:_MOST_COLUMNS]]
    agreements = {
        places: _agreement(stated, [numbers[at] for at in places])
        for count in (2, 3)  # a column of ones is in no product
        for places in combinations(range(len(numbers)), count)
    }
    best = max(agreements, key=agreements.__getitem__, default=())
    return best if best and agreements[best] > 0.5 else ()


def _numbers(cells: Cells) -> list[float | None]:
    return [number(text) for text in cells[:_MOST_ROWS]]


def _agreement(result: list[float | None], factors: list[list[float | None]]) -> float:
    matches = []
    for row in zip(result, *factors, strict=True):
        # A formula over empty cells leaves a 0, which shows nothing.
        if len(values := [value for value in row if value]) == len(row):
            matches.append(abs(math.prod(values[1:]) - values[0]) < 0.51)
    return sum(matches) / len(matches) if matches else 0
