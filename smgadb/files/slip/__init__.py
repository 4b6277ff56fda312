"""Finite-fault slip models, in each of their formats."""
