"""Each site's results, and the network between the sites."""
