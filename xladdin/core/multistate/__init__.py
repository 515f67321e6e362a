"""Markov models of health, and pooled annuities on them."""
