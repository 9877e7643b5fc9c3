"""The report of an investment study."""
