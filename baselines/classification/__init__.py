"""Methods that tell measurement errors from mechanistic anomalies."""
