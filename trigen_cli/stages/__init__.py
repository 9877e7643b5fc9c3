"""Each stage turns a study into one section of a report."""
