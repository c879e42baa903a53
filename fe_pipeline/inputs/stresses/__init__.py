"""The tables of a case that give the stress at a detail, which read the files that they name."""
