"""Running the chapters' figures and the labs outside a notebook."""
