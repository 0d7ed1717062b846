from ._session import run as run
