"""The HTML report: `findings` runs the stages, and `assemble` fills the template."""
