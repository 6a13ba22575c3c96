"""A folder for each problem, which joins users' settings and files to the engine.

A problem is registered by its file in conf/problem. If its folder has a module `report`, that
module's `VIEW` says how the tables of a solution are shown and rounded.
"""
