"""Cooperative games: the mathematics, and the games that a plant gives rise to."""
