"""Rehearsing shorter experiments on a fully sampled one, to find how few points will do."""
