"""What every other folder needs: errors, messages, files and the version."""
