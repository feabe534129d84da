"""The dashboard for sampling schedules."""
