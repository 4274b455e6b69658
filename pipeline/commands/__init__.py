"""One file for each thing that a user does. The API and the command line call these, and nothing else."""
