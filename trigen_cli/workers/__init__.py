"""Runs tasks on processes or on a Dask cluster, and keeps their results. Knows nothing of energy."""
