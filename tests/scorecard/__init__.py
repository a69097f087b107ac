"""Every figure of accuracy, from one command: `python -m tests.scorecard`."""
