"""Lifelong health insurance under medical inflation: Denuit et al. (2016), Lucas (2021, ch. 2)."""
