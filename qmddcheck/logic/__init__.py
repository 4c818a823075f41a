"""Boolean functions and words, in the forms that several methods share. It knows no problems and no verdicts."""
