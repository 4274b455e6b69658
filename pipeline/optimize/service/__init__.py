"""The search for the best service within a budget of hours and vehicles."""
