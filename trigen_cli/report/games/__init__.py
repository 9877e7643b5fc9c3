"""The report of `trigen allocate`: who pays what, and who would leave."""
