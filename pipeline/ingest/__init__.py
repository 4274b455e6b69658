"""Stage 1: a feed and its demand, into the schema `ingested`."""
