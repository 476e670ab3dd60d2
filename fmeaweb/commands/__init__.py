"""The subcommands of `fmeaweb`."""
