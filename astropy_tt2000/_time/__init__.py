"""The Astropy formats, and their cross-check against the CDF leap-second table."""
