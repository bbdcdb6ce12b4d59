"""The three CDF types, datetime64 and the calendar, around one shared form."""
