"""YAML and tables in, a checked Case out."""
