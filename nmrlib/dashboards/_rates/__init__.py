"""The dashboard that fits the peaks of a series."""
