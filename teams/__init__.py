"""Who said what: projects, members, failure modes, rounds, ratings and history."""
