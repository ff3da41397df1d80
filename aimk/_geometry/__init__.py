"""Everything AIMK asks about all pairs of rows, answered exactly and in linear memory."""
