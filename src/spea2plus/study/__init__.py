"""From a config to cells, and from cells to stored runs. It knows no plots."""
