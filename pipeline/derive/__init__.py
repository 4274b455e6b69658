"""Stage 2: runs, lines, connections, batches and limits, into the schema `derived`."""
