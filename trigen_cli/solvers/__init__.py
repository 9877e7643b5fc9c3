"""A sparse program in, a checked solution out. Knows nothing of energy."""
