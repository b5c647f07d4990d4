"""What a drawing depends on: the view and its link, the look, and the scene."""
