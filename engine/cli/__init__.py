"""The `traglast` command."""
