"""Single membrane elements."""
