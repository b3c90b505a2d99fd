"""What sessions made: positions, a run's figures, and the files that tell of them."""
