"""Chapter 13: rates with error bars."""
