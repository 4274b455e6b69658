"""What is planned and what is found: frozen data, with no files and no SQL."""
