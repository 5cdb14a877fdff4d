"""Sizes beyond which a request is refused. docs/reference.md lists them."""

MAX_INPUT_BYTES = 2**30
MAX_OBSERVATIONS = 50_000_000
MAX_NESTING = 100
MAX_STATEMENTS_PER_ROW = 50_000_000
MAX_LINE = 10_000_000  # characters, also of a quoted value that runs over several lines
MAX_COLUMNS = 200_000
