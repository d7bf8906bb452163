"""The algorithms of El Maalouly and Lakis."""
