"""Exergy and exergy cost of a flow sheet, carried through its stores."""
