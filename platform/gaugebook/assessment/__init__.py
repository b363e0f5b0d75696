"""The standard battery of questions, its seasons, and control of false discoveries."""
