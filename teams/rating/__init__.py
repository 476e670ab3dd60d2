"""Rounds, ratings and agreed values, and who may see them."""
