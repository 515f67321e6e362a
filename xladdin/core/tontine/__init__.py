"""Tontines and life-care tontines, after Lucas (2021), chapter 7."""
