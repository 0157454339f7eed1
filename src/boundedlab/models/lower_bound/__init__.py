"""The nonlinear New Keynesian model of Hirose, Iiboshi, Shintani and Ueda (2022).

Variables are log deviations from the steady state, as fractions; parameters are as in the paper.
"""
