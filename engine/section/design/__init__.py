"""The least reinforcement or prestress of a section."""
