"""The model: price impact, the charge for risk, and the times that balance the two."""
