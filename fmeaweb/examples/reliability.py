"""An invented system for the fishing vessel. It adds no failure mode or rating, so the rankings stand."""

from typing import Any

from analysis.reliability.components import add_component
from analysis.reliability.mode_links import link_mode
from analysis.reliability.services import set_mission
from analysis.reliability.systems import add_system
from teams.models import Member, User

PROJECT = "Fishing vessel"
SEASON_HOURS = 2000
SOURCE = "Invented for the demo"

# name: low, likely, high, unit, Weibull shape
COMPONENTS = {
    "Main engine": (30, 45, 60, "per_million_hours", 1),
    "Gearbox": (4, 12, 45, "per_million_hours", 1),
    "Propeller shaft": (0.02, 0.04, 0.09, "per_year", 1.5),
    "Engine controller": (2500, 2500, 2500, "fit", 1),
    "Fuel pump A": (8000, 14000, 25000, "mtbf_hours", 1),
    "Fuel pump B": (8000, 14000, 25000, "mtbf_hours", 1),
    "Cooling pump A": (25, 50, 80, "per_million_hours", 1),
    "Cooling pump B": (25, 50, 80, "per_million_hours", 1),
    "Cooling pump C": (25, 50, 80, "per_million_hours", 1),
    "Generator": (60, 180, 520, "per_million_hours", 1),
    "Main switchboard": (2, 5, 9, "per_million_hours", 1),
    "Emergency batteries": (10, 20, 35, "per_million_hours", 2),
}
# mode: component, mode ratio, effect probability, severity class
LINKS = {
    "FM4": ("Main engine", 0.6, 0.5, "II"),
    "FM5": ("Main engine", 0.3, 1, "II"),
    "FM6": ("Propeller shaft", 0.2, 1, "I"),
    "FM7": ("Gearbox", 0.25, 0.8, "I"),
    "FM12": ("Generator", 0.4, 0.1, "III"),
    "FM13": ("Main switchboard", 0.5, 0.5, "III"),
    "FM16": ("Emergency batteries", 0.7, 0.1, "II"),
}


def load_reliability_example(user: User) -> None:
    actor = Member.objects.get(user=user, project__name=PROJECT)
    set_mission(actor=actor, hours=SEASON_HOURS)
    fields = ("low", "likely", "high", "unit", "shape")
    keys = {
        name: add_component(
            actor=actor, name=name, source=SOURCE, **dict(zip(fields, values, strict=True))
        ).key
        for name, values in COMPONENTS.items()
    }

    def block(kind: str, name: str, *parts: str | dict[str, Any], **more: int) -> dict[str, Any]:
        listed = [{"component": keys[part]} if isinstance(part, str) else part for part in parts]
        return {"kind": kind, "name": name, "parts": listed, **more}

    structure = block(
        "series",
        "",
        block(
            "parallel", "Power", block("series", "", "Generator", "Main switchboard"), "Emergency batteries"
        ),
        block("parallel", "Fuel", "Fuel pump A", "Fuel pump B"),
        block("k_of_n", "Cooling", "Cooling pump A", "Cooling pump B", "Cooling pump C", k=2),
        "Engine controller",
        "Main engine",
        "Gearbox",
        "Propeller shaft",
    )
    add_system(actor=actor, name="Propulsion (invented example)", structure=structure)
    modes = {mode.code: mode for mode in actor.project.modes.all()}
    for code, (name, ratio, effect, severity) in LINKS.items():
        link_mode(
            actor=actor,
            mode=modes[code],
            component=keys[name],
            ratio=ratio,
            effect_probability=effect,
            severity_class=severity,
        )
