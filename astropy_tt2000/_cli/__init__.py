"""The ``tt2000`` command: arguments in, text out."""
