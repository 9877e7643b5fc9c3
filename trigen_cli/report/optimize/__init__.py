"""The tables and figures of `trigen optimize`."""
