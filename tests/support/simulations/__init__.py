"""Simulated experiments, and files written from the formats' descriptions."""
