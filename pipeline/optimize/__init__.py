"""Stage 3: arrays in, shifts out. Nothing here knows of files or SQL."""
