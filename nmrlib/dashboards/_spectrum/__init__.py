"""The dashboard for 2D and 3D experiments."""
