"""The most that a case may ask for. Each limit is far above real use, and keeps a bad file from hanging."""

MAX_PERIODS = 1_100_000  # thirty years of quarter hours
MAX_SCENARIOS = 100_000

MAX_CASE_BYTES = 10_000_000
MAX_CASE_VALUES = 500_000  # in one file, with its aliases expanded
MAX_NESTING = 40
MAX_EXTENDS = 20  # files in one chain

MAX_TABLE_BYTES = 200_000_000
MAX_TABLE_ROWS = MAX_PERIODS + 1_000  # with titles and footers
MAX_TABLE_COLUMNS = 16_384  # as in Excel
MAX_TABLE_CELLS = 20_000_000
MAX_UNPACKED_BYTES = 400_000_000  # of a workbook
MAX_TITLE_ROWS = 200  # above the header
