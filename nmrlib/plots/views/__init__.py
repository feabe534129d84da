"""Pictures of users' own data, shared by `plot`, the dashboards and the command line."""
