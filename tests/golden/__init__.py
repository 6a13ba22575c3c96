"""What users rely on, pinned: trials' ids and results, defaults, and the public surface.

These tests reach the project only as users do, so that they hold however its modules are arranged.
"""
