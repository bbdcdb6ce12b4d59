"""A table handed to pandas or xarray."""
