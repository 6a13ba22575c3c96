"""What problems and algorithms are, and the tools that all of them use."""
