"""A whole installation in one file, which any later release can read into either database."""
