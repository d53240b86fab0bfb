"""Walls, loaded in their plane: stress fields and mechanisms."""

from traglast.formulations.plate import shared_formulations

FORMULATIONS = shared_formulations("wall")
