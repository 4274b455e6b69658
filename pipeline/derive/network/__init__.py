"""The feed as stations, lines, walks and track."""
