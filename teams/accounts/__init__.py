"""Users, signing in, API tokens and throttles."""
