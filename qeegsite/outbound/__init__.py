"""An address that a clinic gave in; a checked request to it out."""
