"""One module for each command. Each has a `main(arguments)` that returns the exit status."""
