"""The worksheet: failure modes, factors and their scales."""
