"""Messages for the user. The command line prints them; a program configures this logger."""

import logging

log = logging.getLogger("stocksweep")
