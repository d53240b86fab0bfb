"""Pictures of sections and their results."""
