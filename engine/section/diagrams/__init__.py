"""Interaction diagrams and moment-curvature."""
