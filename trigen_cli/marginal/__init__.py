"""What one more kWh costs at each bus, and the path by which the plant would serve it."""
