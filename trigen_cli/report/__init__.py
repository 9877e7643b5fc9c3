"""Results as tables and figures, and the writers that serve them all."""
