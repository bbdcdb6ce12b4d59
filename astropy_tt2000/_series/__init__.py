"""Tables resampled, plotted, or exported to pandas and xarray."""
