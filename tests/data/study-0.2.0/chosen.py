import os

import easy
import hard

objectives = (hard if os.getenv("HARD") else easy).objectives
