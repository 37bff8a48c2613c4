"""The maps and network data in reference/: zone shapes, supply points, ETYS Appendix B."""
