"""Running times from measured days."""
