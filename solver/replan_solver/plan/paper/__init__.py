"""The paper's allocation and scheduling models in CPMpy, and the method that solves them."""
