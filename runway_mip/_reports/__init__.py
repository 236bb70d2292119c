"""Shows one schedule: in the terminal, and as a chart."""
