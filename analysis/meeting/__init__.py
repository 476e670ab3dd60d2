"""What a team sees in its meeting: the overview, the reveal, the agenda and the projector."""
