"""From an assessment to a catch: forecasts, reference points and control rules."""
