"""Cost formation: how the plant's money follows the energy to each demand."""
