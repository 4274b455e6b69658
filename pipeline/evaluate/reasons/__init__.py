"""Why a change gains: the largest real part of its gain, down to one pair of trips that a scheduler can look up."""
