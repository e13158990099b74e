"""The strategies that come with the product, one in each file."""
