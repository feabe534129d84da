"""Pictures of users' own data, shared by the dashboards and the command line."""
