"""For data editors: the reproduction check and the replication package."""
