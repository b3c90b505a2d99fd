"""The core's state and messages as plain values, and the way back from them."""
