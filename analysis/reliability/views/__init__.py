"""The pages under a project's Reliability tab."""
