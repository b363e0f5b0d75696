"""Every recorded forecast beside what the river did."""
