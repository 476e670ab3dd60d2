"""The linear programmes of DEA and robust DEA."""
