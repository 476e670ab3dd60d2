"""Actions, their owners, and the levels after them."""
