"""Kinds of problem and the back ends that solve them. Nothing here knows any mechanics."""
