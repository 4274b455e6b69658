"""The one front end. `views/` draws it in a browser, and the modules here give those views their data."""
