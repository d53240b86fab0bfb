"""Load tables, studies and the service at size, each through the real command."""
