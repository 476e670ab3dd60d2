"""The icons: each is one stroked path on a grid of 16 by 16."""


def _ring(x: float, y: float, radius: float) -> str:
    arc = f"a{radius} {radius} 0 1 0"
    return f"M{x - radius:g} {y}{arc} {2 * radius} 0{arc} {-2 * radius} 0"


_FRAME = (
    "M3.5 2.5h9A1.5 1.5 0 0 1 14 4v8a1.5 1.5 0 0 1-1.5 1.5h-9A1.5 1.5 0 0 1 2 12V4a1.5 1.5 0 0 1 1.5-1.5z"
)

ICONS = {
    "actions": _ring(8, 8, 6) + "M5.4 8.2l1.8 1.8 3.4-3.8",
    "add": "M8 3v10M3 8h10",
    "discuss": "M3.5 2.5h9A1.5 1.5 0 0 1 14 4v5.5a1.5 1.5 0 0 1-1.5 1.5H8l-3.5 3v-3h-1"
    "A1.5 1.5 0 0 1 2 9.5V4a1.5 1.5 0 0 1 1.5-1.5zM5 5.5h6M5 8h3.5",
    "download": "M8 2v8M5 7l3 3 3-3M2.5 11v2.5h11V11",
    "menu": "M2.5 4h11M2.5 8h11M2.5 12h11",
    "more": _ring(3, 8, 0.6) + _ring(8, 8, 0.6) + _ring(13, 8, 0.6),
    "overview": "M2.8 12.5a6.2 6.2 0 1 1 10.4 0zM8 9.5l2.4-3.2",
    "person": _ring(8, 5.2, 2.7) + "M2.8 13.8c.6-2.4 2.6-3.5 5.2-3.5s4.6 1.1 5.2 3.5",
    "projects": "M2 4a1 1 0 0 1 1-1h3.2l1.6 2H13a1 1 0 0 1 1 1v6a1 1 0 0 1-1 1H3a1 1 0 0 1-1-1z",
    "rate": "M2.5 13.5l.7-3.2L11 2.5 13.5 5l-7.8 7.8zM9.3 4.2l2.5 2.5",
    "reliability": "M2 2.5v11h12M4.5 4c4 0 3 6.5 9 6.5",
    "results": "M2.5 2v12M5 4h8.5M5 8h5.5M5 12h2.5",
    "revisions": "M5.5 4.5v-2.5h5L13.5 5v6.5h-3M2.5 4.5h8V14h-8zM5 8h3M5 10.7h3",
    "rounds": "M13.5 8a5.5 5.5 0 1 1-1.9-4.15M12 1.5v2.7H9.3" + _ring(8, 8, 1.2),
    "settings": "M2 4.5h6.5M12.1 4.5H14M2 11.5h1.9M7.5 11.5H14"
    + _ring(10.3, 4.5, 1.8)
    + _ring(5.7, 11.5, 1.8),
    "sidebar": _FRAME + "M6 2.5v11",
    "team": _ring(6, 5.5, 2.3) + "M1.7 13.3C2.2 11.2 3.9 10.2 6 10.2s3.8 1 4.3 3.1"
    "M10.7 3.4a2.3 2.3 0 0 1 0 4.2M12.3 10.5c1 .5 1.7 1.4 2 2.8",
    "upload": "M8 10V2M5 5l3-3 3 3M2.5 11v2.5h11V11",
    "worksheet": _FRAME + "M2 6h12M6.5 6v7.5M6.5 9.75H14",
}
