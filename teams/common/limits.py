"""The sizes that a project and an upload may reach. Past one, the answer is a refusal, never a cut."""

MAX_MODES = 20_000
MAX_EXPERTS = 200
MAX_FACTORS = 12
MAX_RATINGS = 2_000_000
MAX_UPLOAD_BYTES = 20 * 1024 * 1024
MAX_UNPACKED_BYTES = 200 * 1024 * 1024
MAX_TEXT = 32_000

MIN_LEVELS = 2
MAX_LEVELS = 100

# What a sheet may spread to. Only filled cells count. The rows are Excel's own; the area (last row by last
# column, over all sheets) leaves room for MAX_RATINGS with their confidences and descriptions.
MAX_ROWS = 1_048_576
MAX_COLUMNS = 500
MAX_CELLS = 10_000_000
MAX_SHEETS = 500
MAX_ACTIONS = 100_000
MAX_DEPTH = 12  # levels of the structure tree
