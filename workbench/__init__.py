"""The workbench: a local server that gives `Draft` and the commands a face. It only takes requests and keeps files."""
