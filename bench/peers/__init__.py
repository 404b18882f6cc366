"""The tools that Whither is compared with."""
