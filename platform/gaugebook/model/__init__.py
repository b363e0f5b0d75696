"""What is recorded, and its canonical text. There is no SQL here."""
