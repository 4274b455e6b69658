"""What every layer uses: arrays, times, names, files, errors and the log."""
