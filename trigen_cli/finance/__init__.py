"""Investment studies: the plant against the supply that it would replace, over its lifetime."""
