"""Geometry for the charts. Templates draw it as SVG, so text stays live and colours follow the theme."""
