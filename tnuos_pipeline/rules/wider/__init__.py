"""Wider charges under the baseline, CMP316 Original and WACM1."""
