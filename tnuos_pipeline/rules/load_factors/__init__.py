"""Annual Load Factors, and the gaps in the data behind them."""
