"""The vocabulary that every other package shares: years, kinds, money, findings, settings."""
