"""Corrections that take an artifact out of the signal. Each gives what it would subtract."""
