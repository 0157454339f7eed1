"""Released names that the design no longer needs. Only the table of forwards leads here."""
