"""Routes on their way to being a plan: assembled, checked, priced and made prompt."""
