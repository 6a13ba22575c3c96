"""What `sweep plan` reads, works out for one product, and shows."""
