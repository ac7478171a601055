"""Files as bytes and text, and what the user states about them."""
