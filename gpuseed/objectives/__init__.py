"""What seeds are ranked by. base.py says what an objective must provide."""
