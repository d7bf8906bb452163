"""The search that top-k, exact matching and quotas share.

All three ask for a heaviest perfect matching with exactly k *marked* edges.
"""
