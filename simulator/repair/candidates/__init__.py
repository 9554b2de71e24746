"""Which links may be built, and at what price."""
