"""What the dashboards share: controls, messages and the command that repeats a result."""
