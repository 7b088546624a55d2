"""The old name of pictures.py. A test patches MOST_FRAMES through it."""  # FORWARD

import sys

from verichase.applications.base import pictures

sys.modules[__name__] = pictures
