"""The Python interface of schedlab."""
