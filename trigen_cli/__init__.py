"""Design, operate and cost plants that make electricity, heat and cooling."""
