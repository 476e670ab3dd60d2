"""A whole project as one JSON file, for another installation. See docs/project-file.md."""
