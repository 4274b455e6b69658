"""The operating rules that a Schedule breaks, found on arrays for every date that it changes."""
