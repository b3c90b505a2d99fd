"""The package's one exception."""


class ClientError(ConnectionError):
    """The venue cannot be reached, refused the login, or ended the connection. It says which."""


class LoggedOut(ClientError):
    """The venue sent a Logout."""
