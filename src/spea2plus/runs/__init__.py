"""From a cell and its seeds to rows."""
