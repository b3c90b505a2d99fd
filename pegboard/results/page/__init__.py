"""Pages that open offline: a frame and plots for any of them, and a run's report."""
