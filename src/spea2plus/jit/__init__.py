"""Tools for compiled code: structs, bits, random numbers, sorting. None knows of evolution."""
