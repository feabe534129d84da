"""From a `Measurement` to the numbers that are reported, with their error bars."""
