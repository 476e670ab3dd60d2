"""Where the weights of experts and factors come from."""
