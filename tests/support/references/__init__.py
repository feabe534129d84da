"""Independent answers: dense definitions, and fully sampled measurements."""
