"""Many cases through the stages, and the comparison of results."""
