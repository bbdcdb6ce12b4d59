"""The three CDF time types, the calendar, the leap-second table and text, in NumPy."""
