"""Feeds as bytes: zips, downloads and records."""
