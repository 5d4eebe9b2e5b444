"""The simulation of a cell's runs, and the table of rows that holds their results."""
