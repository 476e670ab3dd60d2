"""Background work: the row that records a job, and what runs it."""
