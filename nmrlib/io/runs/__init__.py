"""From raw data on disk to results on disk, each with a record from which it can be repeated."""
