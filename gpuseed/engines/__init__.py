"""Engines, which multiply a Batch with a Chain, and the choice among them."""
