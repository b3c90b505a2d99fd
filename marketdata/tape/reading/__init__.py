"""What every format needs: archives, encodings, delimited text, numbers, times and order."""
