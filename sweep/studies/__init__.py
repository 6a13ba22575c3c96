"""A folder for each paper: its citation, its studies and claims, and its published figures.

A study's grid is an ordinary campaign, under the same name in conf/experiment.
"""
