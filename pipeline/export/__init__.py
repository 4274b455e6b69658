"""Stage 4: the agency's own feed with the moved times, checked before it is published."""
