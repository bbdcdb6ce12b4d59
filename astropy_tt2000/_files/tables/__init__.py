"""Astropy tables from CDF files, and into them."""
