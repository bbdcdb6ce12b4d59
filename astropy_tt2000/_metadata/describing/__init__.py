"""The one description of each variable of a table, and how its parts are worked out."""
