"""A clinic's montages and set-ups in; the saved montages and the planner's figures out."""
