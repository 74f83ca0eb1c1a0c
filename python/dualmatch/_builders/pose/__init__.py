"""Lays one point set on another, with no matching given. `alignment.py` has the steps."""
