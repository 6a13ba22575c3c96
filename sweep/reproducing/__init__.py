"""Running stored trials again, and uniting campaigns: both compare two results of one trial."""
