"""The ways to build a problem, one module for each kind of input."""
