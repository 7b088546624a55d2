# FORWARD: this whole package
