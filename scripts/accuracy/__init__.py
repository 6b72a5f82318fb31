"""Test loss and CPU time of our models and their peers on public tables."""
