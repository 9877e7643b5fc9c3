"""The reports of a batch of scenarios, and of a comparison of results."""
