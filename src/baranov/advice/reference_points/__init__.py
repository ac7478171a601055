"""The reference points of a stock at age, and the long-run simulation behind them."""
