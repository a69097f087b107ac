"""A clinic's visits in; the worklist, their correction and the API of their recordings out."""
