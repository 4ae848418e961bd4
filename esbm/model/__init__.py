"""Priors on partitions, tie models and attribute cohesions."""
