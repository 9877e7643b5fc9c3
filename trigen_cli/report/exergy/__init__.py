"""Tables and figures of `trigen exergy`."""
