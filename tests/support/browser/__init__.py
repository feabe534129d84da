"""Servers to visit, and ways to act on their pages."""
