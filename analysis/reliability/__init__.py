"""Components, systems and their links to failure modes. The mathematics is in analysis.engine.reliability."""
