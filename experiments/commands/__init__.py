"""What people type: `cali-bench` and `cali-merge`."""
