"""Which formulation, on which back end, can be trusted, and where it breaks."""
