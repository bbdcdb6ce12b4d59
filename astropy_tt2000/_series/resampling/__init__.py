"""A table averaged or interpolated onto other times."""
