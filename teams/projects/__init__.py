"""Projects, their members and invitations, the access rule and the history."""
