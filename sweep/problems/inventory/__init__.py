"""Inventory control in a mesh network: its settings, its tables and its figures."""
