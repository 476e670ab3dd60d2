"""Lays out a reliability block diagram: series runs across, and redundant parts stack between two rails."""

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import NamedTuple

from analysis.engine.reliability.blocks import K_OF_N, SERIES, Block

BOX_WIDTH, BOX_HEIGHT = 120, 58
GAP, STACK_GAP, RAIL, VOTER, FRAME, CAPTION, LEAD = 20, 10, 12, 52, 8, 20, 18
# A longer block shows its first parts, and one box for the rest.
MOST_PARTS = 16


class Box(NamedTuple):
    x: int
    y: int
    key: int | None
    # Where `key` is None, the number of parts that it stands for.
    more: int = 0


class Frame(NamedTuple):
    x: int
    y: int
    width: int
    height: int
    name: str


class Voter(NamedTuple):
    x: int
    y: int
    k: int
    n: int


@dataclass
class Diagram:
    width: int = 0
    height: int = 0
    # The height at which the wire enters and leaves.
    level: int = 0
    boxes: list[Box] = field(default_factory=list)
    frames: list[Frame] = field(default_factory=list)
    voters: list[Voter] = field(default_factory=list)
    wires: list[tuple[int, int, int, int]] = field(default_factory=list)

    box_width = BOX_WIDTH
    box_height = BOX_HEIGHT

    @property
    def path(self) -> str:
        return "".join(f"M{x} {y}L{to_x} {to_y}" for x, y, to_x, to_y in self.wires)

    def embed(self, inner: "Diagram", x: int, y: int) -> None:
        """Place a part, whose own wire then lies at y + inner.level."""
        self.boxes += [each._replace(x=each.x + x, y=each.y + y) for each in inner.boxes]
        self.frames += [each._replace(x=each.x + x, y=each.y + y) for each in inner.frames]
        self.voters += [each._replace(x=each.x + x, y=each.y + y) for each in inner.voters]
        self.wires += [(a + x, b + y, c + x, d + y) for a, b, c, d in inner.wires]

    def embed_between(self, inner: "Diagram", left: int, right: int, y: int) -> None:
        """Centre a part, and wire it to both sides."""
        x, level = (left + right - inner.width) // 2, y + inner.level
        self.embed(inner, x, y)
        self.wires += [(left, level, x, level), (x + inner.width, level, right, level)]


def block_diagram(root: Block, keep: Collection[int] = ()) -> Diagram:
    """A part that holds a component in `keep` is shown in preference to its neighbours."""
    inner = _block(root, set(keep))
    whole = Diagram(inner.width + 2 * LEAD, inner.height + 4, inner.level + 2)
    whole.embed_between(inner, 4, whole.width - 4, 2)
    return whole


def _block(block: Block, keep: set[int]) -> Diagram:
    shown = _shown(block, keep)
    parts = [_block(part, keep) if isinstance(part, Block) else _box(part) for part in shown]
    if more := len(block.parts) - len(shown):
        parts.append(_box(None, more))
    body = _across(parts) if block.kind == SERIES else _stacked(parts, block)
    return _framed(body, block.name) if block.name else body


def _shown(block: Block, keep: set[int]) -> list[Block | int]:
    if len(block.parts) <= MOST_PARTS:
        return list(block.parts)

    def is_dispensable(at: int) -> bool:
        part = block.parts[at]
        return keep.isdisjoint(part.components() if isinstance(part, Block) else [part])

    chosen = sorted(range(len(block.parts)), key=is_dispensable)[: MOST_PARTS // 2]
    return [block.parts[at] for at in sorted(chosen)]


def _box(key: int | None, more: int = 0) -> Diagram:
    return Diagram(BOX_WIDTH, BOX_HEIGHT, BOX_HEIGHT // 2, [Box(0, 0, key, more)])


def _across(parts: list[Diagram]) -> Diagram:
    level = max(part.level for part in parts)
    row = Diagram(0, level + max(part.height - part.level for part in parts), level)
    for part in parts:
        if row.width:
            row.wires.append((row.width, level, row.width + GAP, level))
            row.width += GAP
        row.embed(part, row.width, level - part.level)
        row.width += part.width
    return row


def _stacked(parts: list[Diagram], block: Block) -> Diagram:
    stack = Diagram(max(part.width for part in parts) + 2 * RAIL)
    levels: list[int] = []
    for part in parts:
        top = stack.height + STACK_GAP if levels else 0
        stack.embed_between(part, 0, stack.width, top)
        levels.append(top + part.level)
        stack.height = top + part.height
    stack.level = (levels[0] + levels[-1]) // 2
    stack.wires += [(x, levels[0], x, levels[-1]) for x in (0, stack.width)]
    if block.kind == K_OF_N:
        room = max(VOTER, 9 * len(f"{block.k}/{len(block.parts)}") + 16)
        stack.wires.append((stack.width, stack.level, stack.width + room, stack.level))
        stack.voters.append(Voter(stack.width + room // 2 + 4, stack.level, block.k, len(block.parts)))
        stack.width += room
    return stack


def _framed(body: Diagram, name: str) -> Diagram:
    top = FRAME + CAPTION
    framed = Diagram(body.width + 2 * FRAME, body.height + top + FRAME, body.level + top)
    framed.frames.append(Frame(0, 0, framed.width, framed.height, name))
    framed.embed_between(body, 0, framed.width, top)
    return framed
