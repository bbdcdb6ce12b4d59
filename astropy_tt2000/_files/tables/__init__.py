"""Astropy tables from CDF files."""
