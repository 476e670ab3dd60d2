"""The four published studies that `fmeaweb demo` shows."""
