from django import template

from analysis.engine.reliability import chance

register = template.Library()


@register.filter
def short(value: float, digits: int = 3) -> str:
    return chance.short(value, digits)


@register.filter
def as_typed(value: float) -> str:
    return f"{value:,.10g}"


@register.filter
def share(value: float) -> str:
    return "<0.1%" if 0 < value < 0.0005 else f"{value:.1%}"
