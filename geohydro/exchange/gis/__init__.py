"""Other people's data: reading it, proposing a mapping for it, and bringing it to our layers and fields."""
