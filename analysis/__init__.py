"""What the ratings mean: runs, results, charts and exports."""
