"""Tables resampled, or handed to pandas and xarray."""
