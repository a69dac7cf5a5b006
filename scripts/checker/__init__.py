"""The parts of check.py. They use only the standard library, and no code of the solver."""
