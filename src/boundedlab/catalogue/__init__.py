"""The models that go by a name, each with the preparation of its data and its defaults."""
