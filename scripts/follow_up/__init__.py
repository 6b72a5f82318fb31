"""Test loss of risks by a horizon, ours and the peers', on public follow-up tables."""
