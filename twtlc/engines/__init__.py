"""The methods that find plans and bounds. `turns` says what one looks like."""
