"""The failure that users are shown as a message, never as a traceback."""


class LdauthError(Exception):
    """Nothing was done. The message names the place, the cause and the way out."""
