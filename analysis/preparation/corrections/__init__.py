"""EEG in; the same out, with its filter, its converter's skew or a bad electrode made good."""
