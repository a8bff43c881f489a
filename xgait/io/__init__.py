"""Files and stores."""
