"""Plant to program to operation: sizes, flows and bills."""
