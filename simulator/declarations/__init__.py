"""What a field says about itself: the figure that it is, and whether it gives a name away."""
