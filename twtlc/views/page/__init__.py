"""The HTML report: `findings` runs the passes, and `assemble` fills the template."""
