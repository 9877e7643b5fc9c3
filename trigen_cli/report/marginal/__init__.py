"""Tables, figures and words for `trigen marginal`."""
