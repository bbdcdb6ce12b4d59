"""One or many CDF files as an Astropy table or a ``Time``."""
