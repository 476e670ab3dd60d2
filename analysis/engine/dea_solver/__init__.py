"""The linear programmes of DEA and robust DEA.

Each mode has its own programme (`model`). They are many and tiny, and share nearly all their constraints, so
a general solver would spend its time on setting each one up. Instead, `solve.optimise`:

1. keeps only the modes that can bind, the frontier, and writes their rows (`constraints`);
2. in plain DEA with many modes, solves a sample, and tries the corners that it finds on all the others;
3. solves what is left in batches, each step of the simplex being a few array operations (`simplex`);
4. gives any programme whose answer it cannot prove optimal to HiGHS (`highs`).
"""
