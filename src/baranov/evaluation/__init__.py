"""What works on results and estimates no stock itself: closed loops and comparisons."""
