"""From overrides and campaign files to validated trials."""
