"""The offline programs (P) and (D), and the duals that the paper fits to a run."""
