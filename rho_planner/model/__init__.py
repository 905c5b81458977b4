"""Values and physics. No input or output."""
