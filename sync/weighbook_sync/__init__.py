"""The protocol between phones, other programs and the server."""
