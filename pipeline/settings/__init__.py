"""Every setting, its default, and how it is read."""
