"""A chapter on a user's model and data, made from config alone. It is laid out like a study."""
