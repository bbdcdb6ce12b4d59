"""Times to and from text."""
