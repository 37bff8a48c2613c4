"""Local charges, onshore and offshore."""
