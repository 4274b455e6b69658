"""Running the stages: alone, or as one unattended job."""
