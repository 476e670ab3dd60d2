#!/usr/bin/env python
"""The `fmeaweb` command, under the name that Django developers expect."""

from fmeaweb.cli import main

if __name__ == "__main__":
    main()
