"""The dashboard for relaxation and diffusion data."""
