"""The SQL, one relation a file, by stage."""
