"""Computing a run with the code that it kept. Nothing else executes kept code."""
