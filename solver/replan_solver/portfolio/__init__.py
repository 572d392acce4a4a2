"""Runs searches and proofs side by side on threads, for any orders, and shares what they find."""
