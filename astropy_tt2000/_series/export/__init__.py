"""A table exported to pandas or xarray."""
