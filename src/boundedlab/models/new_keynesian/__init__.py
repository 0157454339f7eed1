"""The three-equation block that several papers share, and its rational model."""
