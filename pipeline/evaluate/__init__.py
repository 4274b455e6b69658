"""What shifts are worth: cost terms, the guard and the simulation."""
