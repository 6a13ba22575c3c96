"""Reading any table as people really save it. docs/files.md states the rules."""
