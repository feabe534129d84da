"""Which delays or b-values to measure."""
