"""From arrays and kernels to a density: compression, completion, inversion and the choice of α."""
