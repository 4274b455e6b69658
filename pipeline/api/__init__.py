"""The Python API. Each function loads what it needs when it is called, so that `import syncline` is quick."""
