"""A ranking's input, its results and their stored formats. Needs no database."""
