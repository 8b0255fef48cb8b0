"""A file per algorithm, in which it only sets up its linear system.

``system.py`` says what they all hand over, and ``squares.py`` writes the system QM = NP for three.
"""
