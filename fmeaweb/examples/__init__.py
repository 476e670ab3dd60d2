"""The four published studies and the invented process FMEA that `fmeaweb demo` shows."""
