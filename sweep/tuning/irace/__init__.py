"""irace's files (López-Ibáñez et al., 2016), read and translated into a campaign."""
