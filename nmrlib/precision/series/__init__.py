"""Fitting the peaks of a 2D spectrum, or of a series of them, to the measured points."""
