"""The report as a Word document, made from the same blocks as the page."""
