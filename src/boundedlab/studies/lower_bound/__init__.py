"""Hirose, Iiboshi, Shintani and Ueda (2022): a behavioural model with the zero lower bound."""
