"""Bundled model files; `traglast example` lists them."""
