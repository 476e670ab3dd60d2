"""Runs and their sensitivity analyses, the settings and weights behind them, and their pages."""
