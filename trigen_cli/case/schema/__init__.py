"""The keys of a case file. Descriptions here become the JSON Schema and the case reference."""
